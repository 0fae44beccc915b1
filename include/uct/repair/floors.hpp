// The last resorts, for single cells. They conserve nothing that they change.
#pragma once

#include <cmath>
#include <uct/eos/limits.hpp>
#include <uct/repair/point_gas.hpp>
#include <uct/repair/repairs.hpp>

namespace uct::detail {

template <Precision Real>
Real energy_at(const PointGas<Real>& gas, Primitive<Real> w, double pressure) {
  w.p = static_cast<Real>(pressure);
  return with_margin(gas.to_conserved(w).energy);
}

/// Where truncation errors of the kinetic and magnetic energy have swallowed the heat, gives a cell
/// the least entropy of the cells that fed it. No true flow goes lower (Tadmor 1986), so this adds
/// the least energy that physics allows.
template <Precision Real>
Repairs repair_pressure(const PointGas<Real>& gas, const StateView<Real>& before,
                        const StateView<Real>& state, Index3 cell, int donors,
                        FunctionRef<Index3(Index3, int)> donor) {
  const Conserved<Real> u = state.conserved(cell);
  if (!all_finite(u) || u.rho <= 0) return {};
  double pressure = huge<Real>;
  for (int n = 0; n < donors; ++n)
    pressure =
        std::min(pressure, gas.isentropic_pressure(gas.primitive(before, donor(cell, n)), u.rho));
  state.energy(cell) = energy_at(gas, gas.primitive(state, cell), pressure);
  const double added = static_cast<double>(state.energy(cell)) - u.energy;
  return {.pressure_repair = 1, .energy_added = added * state.grid.cell_volume(cell)};
}

/// Lifts a faulty cell to the floors. A cell that is not finite is beyond help, and stays as it is.
template <Precision Real>
Repairs apply_floors(const PointGas<Real>& gas, const Floors& floors, const StateView<Real>& state,
                     Index3 cell) {
  Repairs repairs;
  Conserved<Real> u = state.conserved(cell);
  if (!all_finite(u)) return repairs;
  const bool emptied = u.rho <= 0;
  if (emptied) {
    // Its momentum over a tiny density would be an absurd speed, so the new gas is at rest.
    state.density(cell) = u.rho = static_cast<Real>(floors.density);
    for (const View<Real>& momentum : state.momentum) momentum(cell) = 0;
    for (const View<Real>& scalar : state.scalars) scalar(cell) = 0;
    u.mx = u.my = u.mz = 0;
    repairs.density_floor = 1;
  }
  if (state.energy.empty()) return repairs;
  const Primitive<Real> w = gas.primitive(state, cell);
  if (emptied && gas.if_admissible(state, cell)) return repairs;
  state.energy(cell) =
      energy_at(gas, w, std::max<double>(floors.pressure, gas.least_pressure(w.rho)));
  repairs.pressure_floor = 1;
  return repairs;
}

/// Brings a finite cell within the limits, if they bound what is wrong with it. If it has no mass
/// left, it gets the composition that it had `before`.
template <Precision Real>
Repairs apply_limits(const PointGas<Real>& gas, const Limits& limits, const StateView<Real>& before,
                     const StateView<Real>& state, Index3 cell) {
  Repairs repairs;
  const Conserved<Real> u = state.conserved(cell);
  const bool emptied = u.rho <= 0;
  if (!all_finite(u) || (emptied && limits.min_density == 0)) return repairs;
  const bool has_energy = !state.energy.empty();
  const auto [w, by_density, by_field, by_pressure, by_speed] = gas.within_limits(
      limits, emptied
                  ? Primitive<Real>{u.rho, 0, 0, 0, gas.primitive(before, cell).p, u.bx, u.by, u.bz}
                  : gas.primitive(state, cell));
  const Real density = w.rho;
  repairs = {.density_limit = by_density,
             .pressure_limit = by_pressure,
             .speed_limit = by_speed,
             .alfven_limit = by_field};
  if (repairs.total() == 0) return repairs;

  const StateView<Real>& donor = emptied ? before : state;
  for (std::size_t n = 0; n < state.scalars.size(); ++n)
    state.scalars[n](cell) = donor.scalars[n](cell) * (density / donor.density(cell));

  const Conserved<Real> limited = gas.to_conserved(w);
  state.density(cell) = density;
  state.momentum[0](cell) = limited.mx;
  state.momentum[1](cell) = limited.my;
  state.momentum[2](cell) = limited.mz;
  repairs.mass_added = (static_cast<double>(density) - u.rho) * state.grid.cell_volume(cell);
  if (!has_energy) return repairs;
  state.energy(cell) = with_margin(limited.energy);
  repairs.energy_added =
      (static_cast<double>(state.energy(cell)) - u.energy) * state.grid.cell_volume(cell);
  return repairs;
}

}  // namespace uct::detail
