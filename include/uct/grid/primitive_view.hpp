#pragma once

#include <uct/grid/state_view.hpp>

namespace uct {

/// The caller's own primitive variables, with whatever floors it has put on them. Fluxes can be
/// computed from these in place of a state.
template <Precision Real = double>
struct PrimitiveView {
  Grid grid;
  View<Real> density;
  std::array<View<Real>, 3> velocity;
  /// Give one of the two, or neither for an isothermal gas. The energy is per volume.
  View<Real> pressure, internal_energy;
  std::array<View<Real>, 3> field;  // as in a state: on faces
  std::vector<View<Real>> concentrations;
  /// Set by `Boundaries::mark_walls`.
  mutable detail::Walls walls;

  PrimitiveView() = default;
  explicit PrimitiveView(const Grid& block) : grid(block) {}
};

namespace detail {

template <Precision Real>
StateView<Real> as_state(const PrimitiveView<Real>& primitives) {
  const bool holds_energy = !primitives.internal_energy.empty();
  require(!holds_energy || primitives.pressure.empty(),
          "give a view of the pressure or of the internal energy, not both");
  StateView<Real> state(primitives.grid);
  state.variables =
      holds_energy ? Variables::velocity_and_energy : Variables::velocity_and_pressure;
  state.density = primitives.density;
  state.momentum = primitives.velocity;
  state.energy = holds_energy ? primitives.internal_energy : primitives.pressure;
  state.field = primitives.field;
  state.scalars = primitives.concentrations;
  state.walls = primitives.walls;
  return state;
}

}  // namespace detail

}  // namespace uct
