// The divergence and the curl, written once for every axis, and where the caller keeps their terms.
#pragma once

#include <array>
#include <uct/grid/state_view.hpp>

namespace uct::detail {

/// One share of −dU/dt: `sign` times the difference of a flux or an emf along one direction.
struct Term {
  int component = 0;  // whose flux it reads
  int along = 0;
  int edge = -1;  // the axis of the emf, or −1 for the face flux
  double sign = 1;
  /// If set, it is the push of the stress along an angle on the momentum along this axis. It takes
  /// the sum of the two faces, so that it stays in step with their fluxes.
  int pushes = -1;

  [[nodiscard]] double scale(const Grid& grid, double dt) const {
    return grid.is_uniform() ? sign * dt / grid.spacing()[along] : sign * dt;
  }

  /// On any other grid, the low and the high value each have a weight as well.
  [[nodiscard]] Weight weight(bool high) const {
    namespace row = metric_row;
    if (pushes == 0) return Weight().with(0, of(row::per_volume_scale, along));
    if (pushes == 1) return Weight().with(0, of(row::per_volume_scale, 1)).with(1, row::mean_bend);
    const int normal = component - component::field(0);
    if (normal >= 0 && normal < 3) {
      const int third = 3 - normal - along;
      return Weight()
          .with(along, of(row::curl, third, high))
          .with(normal, of(row::per_face_scale, along))
          .with(third, of(row::per_line_scale, along));
    }
    // A momentum is weighted by its lever arm, which conserves angular momentum.
    const bool is_momentum = component > component::density && component < component::energy;
    return per_length(along, of(row::divergence, is_momentum ? component - 1 : 0, high));
  }
  /// What the low value is multiplied by, besides its weight, before it is subtracted.
  [[nodiscard]] double low_sign() const { return pushes < 0 ? 1 : -1; }
};

struct Terms {
  static constexpr int most = 5;
  std::array<Term, most> each{};
  int count = 0;

  /// div F, for component `n` at cell centres.
  static Terms divergence(int n, int dimensions) {
    Terms terms;
    for (int axis = 0; axis < dimensions; ++axis) {
      if (n != component::field(axis)) terms.each[terms.count++] = {n, axis};
    }
    return terms;
  }

  /// curl E for a field on faces, and div F for everything else.
  static Terms of(int n, int dimensions, Geometry geometry) {
    const int normal = n - component::field(0);
    if (normal < 0 || normal >= dimensions) {
      Terms terms = divergence(n, dimensions);
      const int pushed = n - component::momentum(0);
      for (int angle = pushed + 1; pushed >= 0 && pushed < dimensions && angle < 3; ++angle) {
        if (!scale_of(geometry, pushed, angle).is_flat())
          terms.each[terms.count++] = {component::momentum(angle), angle, -1, -0.5, pushed};
      }
      return terms;
    }
    Terms terms;
    for (const int turn : {1, 2}) {
      const int along = next_axis(normal, turn);
      if (along < dimensions)
        terms.each[terms.count++] = {n, along, next_axis(normal, 3 - turn), turn == 1 ? 1.0 : -1.0};
    }
    return terms;
  }
  static Terms of(int n, const Grid& grid) { return of(n, grid.dimensions(), grid.geometry()); }
};

/// The caller's view of `sign` times some flux.
template <Precision Real>
struct SignedView {
  View<Real> view;
  double sign = 1;
};

/// The flux of a field along an ignorable coordinate is an emf, but for its sign. Codes keep
/// it on the lower face of that axis, and some on the upper one too. Either view may be empty.
template <Precision Real>
std::array<SignedView<Real>, 2> emf_on_faces(const FluxView<Real>& fluxes, const Grid& grid,
                                             int axis, int n) {
  const int ignorable = n - component::field(0);
  if (ignorable < grid.dimensions() || ignorable > 2) return {};
  const View<Real>& lower = fluxes.edge[3 - axis - ignorable];
  const double sign = ignorable == next_axis(axis) ? -1 : 1;
  const bool has_upper = !lower.empty() && lower.box().upper[ignorable] > 1;
  return {{{lower, sign}, {has_upper ? lower.shifted(-1 * unit(ignorable)) : View<Real>{}, sign}}};
}

/// Where the caller keeps what `term` is the difference of.
template <Precision Real>
SignedView<Real> source_of(const FluxView<Real>& fluxes, const Grid& grid, const Term& term) {
  if (term.edge >= 0) return {fluxes.edge[term.edge]};
  const int n = term.component;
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
      require_covers(source_of(fluxes, state.grid, {n, axis}).view, state.grid.face_box(axis),
                     roles[axis], n);
    });
  }
  for (int axis = 0; axis < 3; ++axis) {
    if (state.grid.has_hoop_stress(axis))
      require_covers(fluxes.face[axis].momentum[axis], state.grid.cell_box(),
                     "a curved grid needs the hoop stress, but along its own axis the flux of ",
                     component::momentum(axis));
    if (!state.grid.has_edges(axis)) continue;
    require_covers(fluxes.edge[axis], state.grid.edge_box(axis), "the emf along ",
                   component::field(axis));
  }
}

/// output = base + weight (start − base + dt L(input)).
template <Precision Real>
struct Update {
  const StateView<Real>* input = nullptr;
  const StateView<Real>* base = nullptr;
  const StateView<Real>* output = nullptr;
  double dt = 0;
  double weight = 1;
  const StateView<Real>* start = input;
  const StateView<Real>* backup = nullptr;  // if set, receives `base`; not in an Euler step

  /// The base cancels in a forward Euler step, so it need not be read.
  [[nodiscard]] bool is_euler() const { return weight == 1; }
};

/// Refuses a `half` that cannot hold the half step of `state`, with so many ghosts.
template <Precision Real>
void require_half_step(const StateView<Real>& state, const StateView<Real>& half, bool has_energy,
                       Index ghosts) {
  require_complete(half, has_energy, ghosts);
  require(half.grid == state.grid && half.scalars.size() == state.scalars.size(),
          "the half step differs from the state in its grid or scalars");
  require(half.density.first() != state.density.first(), "the half step needs arrays of its own");
}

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
