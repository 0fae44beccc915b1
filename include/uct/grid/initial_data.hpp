// Set the field first and the fluid second, since the total energy depends on the field.
#pragma once

#include <concepts>
#include <uct/grid/state_view.hpp>

namespace uct {

template <class F>
concept VectorField = std::is_invocable_r_v<Vector3, const F&, Vector3>;

/// B = `uniform` + curl A, with A sampled at the midpoints of edges: div B vanishes to round-off.
template <Precision Real, VectorField Potential>
void set_field_from_potential(const StateView<Real>& state, const Potential& potential,
                              Vector3 uniform = {}) {
  const Grid& grid = state.grid;
  detail::require_complete(state, !state.energy.empty(), 0);
  const auto derivative = [&](int of, int along, Index3 at) {
    if (along >= grid.dimensions()) return 0.0;
    const Vector3 high = potential(grid.edge_centre(of, at + unit(along)));
    const Vector3 low = potential(grid.edge_centre(of, at));
    return (high[of] - low[of]) / grid.spacing()[along];
  };
  for (int axis = 0; axis < 3; ++axis) {
    const int a = next_axis(axis);
    const int b = next_axis(axis, 2);
    for_each_index(grid.face_box(axis), [&](Index3 at) {
      const double curl = derivative(b, a, at) - derivative(a, b, at);
      state.field[axis](at) = static_cast<Real>(uniform[axis] + curl);
    });
  }
}

/// Samples B itself. Use it only where no component varies along its own axis.
template <Precision Real, VectorField Field>
void set_field(const StateView<Real>& state, const Field& field) {
  detail::require_complete(state, !state.energy.empty(), 0);
  for (int axis = 0; axis < 3; ++axis) {
    for_each_index(state.grid.face_box(axis), [&](Index3 at) {
      const Vector3 b = field(state.grid.face_centre(axis, at));
      state.field[axis](at) = static_cast<Real>(b[axis]);
    });
  }
}

/// The gas at a point. An isothermal gas ignores `pressure`.
struct Fluid {
  double density = 1;
  Vector3 velocity{};
  double pressure = 1;
};

/// Sets one cell, whose faces must already hold the field.
template <Precision Real, EquationOfState Eos>
void set_cell(const StateView<Real>& state, const Eos& eos, Index3 cell, const Fluid& fluid) {
  const auto [rho, v, p] = fluid;
  const auto b = [&](int axis) { return static_cast<double>(state.centred_field(axis, cell)); };
  const Conserved<double> u =
      to_conserved(eos, Primitive<double>{rho, v.x, v.y, v.z, p, b(0), b(1), b(2)});
  state.density(cell) = static_cast<Real>(u.rho);
  state.momentum[0](cell) = static_cast<Real>(u.mx);
  state.momentum[1](cell) = static_cast<Real>(u.my);
  state.momentum[2](cell) = static_cast<Real>(u.mz);
  if constexpr (Eos::has_energy) state.energy(cell) = static_cast<Real>(u.energy);
}

/// Samples `fluid(position)` at the centre of each cell.
template <Precision Real, EquationOfState Eos, class Profile>
  requires std::is_invocable_r_v<Fluid, const Profile&, Vector3>
void set_fluid(const StateView<Real>& state, const Eos& eos, const Profile& fluid) {
  detail::require_complete(state, Eos::has_energy, 0);
  for_each_index(state.grid.cell_box(), [&](Index3 cell) {
    set_cell(state, eos, cell, fluid(state.grid.cell_centre(cell)));
  });
}

}  // namespace uct
