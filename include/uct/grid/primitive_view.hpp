#pragma once

#include <uct/grid/state_view.hpp>

namespace uct {

/// Views of the calling code's own primitive variables, from which fluxes can be computed. It holds
/// the `grid`, the `density`, the `velocity`, and either the `pressure` or the `internal_energy`
/// per volume. Leave both of those empty for a gas with no energy equation.
template <Precision Real = double>
struct PrimitiveView {
  Grid grid;
  View<Real> density;
  std::array<View<Real>, 3> velocity;
  View<Real> pressure, internal_energy;
  std::array<View<Real>, 3> field;         ///< The field on faces, as in a `StateView`.
  std::vector<View<Real>> concentrations;  ///< The passive scalars, per unit mass.
  mutable detail::Walls walls;  ///< Which boundaries are walls, from `Boundaries::mark_walls`.
  int order = 2;  ///< The `Options::order` that its values are for, as in a `StateView`.

  PrimitiveView() = default;
  /// Starts with empty views, for you to point at your arrays.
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
  state.order = primitives.order;
  return state;
}

}  // namespace detail

}  // namespace uct
