// The divergence and the curl, written once for every axis, and where a host keeps their terms.
#pragma once

#include <array>
#include <uct/grid/state_view.hpp>

namespace uct::detail {

/// One direction's share of −dU/dt: `sign` times the difference of a flux or an emf along it.
struct Term {
  int along = 0;
  int edge = -1;  // the axis of the emf, or −1 for the face flux
  double sign = 1;

  [[nodiscard]] double scale(const Grid& grid, double dt) const {
    return sign * dt / grid.spacing()[along];
  }
};

struct Terms {
  std::array<Term, 3> each{};
  int count = 0;

  /// div F, for component `n` at cell centres.
  static Terms divergence(int n, int dimensions) {
    Terms terms;
    for (int axis = 0; axis < dimensions; ++axis) {
      if (n != component::field(axis)) terms.each[terms.count++] = {axis};
    }
    return terms;
  }

  /// curl E for a field on faces, and div F for everything else.
  static Terms of(int n, int dimensions) {
    const int normal = n - component::field(0);
    if (normal < 0 || normal >= dimensions) return divergence(n, dimensions);
    Terms terms;
    for (const int turn : {1, 2}) {
      const int along = next_axis(normal, turn);
      if (along < dimensions)
        terms.each[terms.count++] = {along, next_axis(normal, 3 - turn), turn == 1 ? 1.0 : -1.0};
    }
    return terms;
  }
};

/// A host's view of `sign` times some flux.
template <Precision Real>
struct SignedView {
  View<Real> view;
  double sign = 1;
};

/// The flux of a field along an axis that the grid lacks is an emf, but for its sign. Hosts keep
/// it on the lower face of that axis, and some on the upper one too. Either view may be empty.
template <Precision Real>
std::array<SignedView<Real>, 2> emf_on_faces(const FluxView<Real>& fluxes, const Grid& grid,
                                             int axis, int n) {
  const int lacking = n - component::field(0);
  if (lacking < grid.dimensions() || lacking > 2) return {};
  const View<Real>& lower = fluxes.edge[3 - axis - lacking];
  const double sign = lacking == next_axis(axis) ? -1 : 1;
  const bool has_upper = !lower.empty() && lower.box().upper[lacking] > 1;
  return {{{lower, sign}, {has_upper ? lower.shifted(-1 * unit(lacking)) : View<Real>{}, sign}}};
}

/// Where a host keeps what `term` of component `n` is the difference of.
template <Precision Real>
SignedView<Real> source_of(const FluxView<Real>& fluxes, const Grid& grid, const Term& term,
                           int n) {
  if (term.edge >= 0) return {fluxes.edge[term.edge]};
  const View<Real>& flux = fluxes.face[term.along][n];
  return flux.empty() ? emf_on_faces(fluxes, grid, term.along, n)[0] : SignedView<Real>{flux};
}

template <Precision Real>
void require_recordable(const StateView<Real>& state, const FluxView<Real>& fluxes) {
  for (const Components<Real>& face : fluxes.face) {
    require(face.scalars.size() <= state.scalars.size(), "there are fluxes for ",
            face.scalars.size(), " scalars, but the state has ", state.scalars.size());
  }
}

/// Refuses fluxes that lack anything that the update of `state` reads.
template <Precision Real>
void require_applicable(const StateView<Real>& state, const FluxView<Real>& fluxes) {
  constexpr std::array roles{"the x-flux of ", "the y-flux of ", "the z-flux of "};
  for (int axis = 0; axis < state.grid.dimensions(); ++axis) {
    require(fluxes.face[axis].scalars.size() == state.scalars.size(), roles[axis],
            "a scalar is missing");
    state.for_each_component([&](int n) {
      if (state.stagger(n) != Index3{}) return;
      require_covers(source_of(fluxes, state.grid, {axis}, n).view, state.grid.face_box(axis),
                     roles[axis], n);
    });
  }
  for (int axis = 0; axis < 3; ++axis) {
    if (!state.grid.has_edges(axis)) continue;
    require_covers(fluxes.edge[axis], state.grid.edge_box(axis), "the emf along ",
                   component::field(axis));
  }
}

/// output = base + weight (input − base + dt L(input)).
template <Precision Real>
struct Update {
  const StateView<Real>* input = nullptr;
  const StateView<Real>* base = nullptr;
  const StateView<Real>* output = nullptr;
  const StateView<Real>* backup = nullptr;  // if set, receives `base`; not with weight 1
  double dt = 0;
  double weight = 1;
};

template <Precision Real>
void require_applicable(const Update<Real>& update, const FluxView<Real>& fluxes, bool has_energy) {
  require(is_finite(update.dt) && is_finite(update.weight),
          "cannot apply fluxes with dt = ", update.dt, " and weight = ", update.weight);
  const StateView<Real>& input = *update.input;
  for (const StateView<Real>* state : std::array{update.input, update.base, update.output}) {
    require_complete(*state, has_energy, 0);
    require(state->grid.cell_box(1) == input.grid.cell_box(1) &&
                state->scalars.size() == input.scalars.size(),
            "the states of a stage differ in their cells or scalars");
  }
  require_applicable(input, fluxes);
}

}  // namespace uct::detail
