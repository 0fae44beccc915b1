#pragma once

#include "support/ways_in.hpp"

namespace test {

inline Integrator<double> fifth_order(Options<double> options = {}, const AnyGas& gas = ideal(),
                                      const Names& names = {"mp5", "hlld", "uct-hlld"}) {
  options.order = 5;
  return integrator_of(gas, names, options);
}

/// Every kind of boundary, with an inflow that varies along its side.
inline Boundaries mixed_sides(Boundary exit, AxisBoundaries y, AxisBoundaries z = {}) {
  Boundaries sides({Boundary::inflow, exit}, y, z);
  sides.set_inflow(0, End::low, {ideal(), [](Vector3 r) {
                                   const double wave = std::sin(2 * pi * r.y) / 5;
                                   return InflowState{
                                       {1 + wave, {1, 0.1, 0}, 1}, {0, wave, 0.1}, {0.3, 0.7}};
                                 }});
  return sides;
}

/// Makes the first two scalars sum to the density.
inline void share_density(const State& state) {
  for_each_index(state.grid.cell_box(), [&](Index3 cell) {
    const double share = 0.5 + run::noise(1, cell + state.grid.offset()) / 2;
    state.scalars[0](cell) = share * state.density(cell);
    state.scalars[1](cell) = (1 - share) * state.density(cell);
  });
}

}  // namespace test
