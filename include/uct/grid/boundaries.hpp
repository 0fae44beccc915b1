#pragma once

#include <array>
#include <uct/grid/state_view.hpp>

namespace uct {

enum class Boundary {
  periodic,
  /// No gradient, except that the normal field continues so as to keep div B = 0.
  outflow,
  /// A rigid, perfectly conducting wall at rest. The flux through each of its faces is frozen. Gas
  /// slips along it where no field threads it, and is tied to it where one does.
  reflecting,
  /// Left alone, for the caller to fill.
  user,
};

struct AxisBoundaries {
  Boundary low = Boundary::periodic;
  Boundary high = low;
};

namespace detail {

/// The indices of component `n` that the boundaries of `axis` span. Axes are filled in the order
/// x, y, z, and each takes in the ghosts of those before it, which fills the corners.
template <Precision Real>
Box boundary_span(const StateView<Real>& state, int n, int axis, Index ghosts) {
  return state.box(n).grown(ghosts * Index3{axis > 0 ? 1 : 0, axis > 1 ? 1 : 0, 0});
}

/// The domain's last face is set from its first, so the two copies cannot drift apart.
template <Precision Real>
void fill_periodic(const StateView<Real>& state, int axis, Index ghosts) {
  const Index period = state.grid.cells()[axis];
  state.for_each_component([&](int n) {
    const View<Real>& view = state[n];
    const Index high_layers = ghosts + state.stagger(n)[axis];
    const auto fill = [&](const Box& span) {
      // A grid thinner than its ghosts takes several periods to fill them.
      for (Index done = 0; done < high_layers; done += period) {
        const Index reach = done + period;
        copy_slab(view.shifted(period * unit(axis)), view,
                  span.slab(axis, reach, period + std::min(reach, high_layers)));
        copy_slab(view.shifted(-period * unit(axis)), view,
                  span.slab(axis, -std::min(reach, ghosts), -done));
      }
    };
    // The two ends of a row share their pages, so along x both are filled a few planes at a time.
    const Box side = boundary_span(state, n, axis, ghosts).slab(axis, 0, 1);
    const Index planes = axis == 0 ? divide_up(256, side.extents().j) : side.extents().k;
    parallel_slabs(side, [&](const Box& slab, int /*thread*/) {
      for (Index k = slab.lower.k; k < slab.upper.k; k += planes)
        fill(slab.slab(2, k, std::min(k + planes, slab.upper.k)));
    });
  });
}

/// Whether the field through a face of a wall is more than round-off, beside the cell within.
template <Precision Real>
bool is_threaded(const StateView<Real>& state, int axis, Index3 face, Index3 cell) {
  const double normal = state.field[axis](face);
  if (normal == 0) return false;
  const Conserved<Real> u = state.conserved(cell);
  const Vector3 m{u.mx, u.my, u.mz};
  const Vector3 b{u.bx, u.by, u.bz};
  return square(normal / (256 * epsilon<Real>)) > dot(b, b) + dot(m, m) / u.rho;
}

/// No emf along a conductor means vt Bn = 0. So where Bn ≠ 0, the ghosts reverse vt as well as vn,
/// which also stops the Poynting flux.
template <Precision Real>
void tie_lines(const StateView<Real>& state, int axis, bool high, Index layer, const Box& ghosts) {
  const Index3 inward = (high ? -1 : 1) * unit(axis);
  parallel_for_each_index(ghosts, [&](Index3 at) {
    const Index3 cell = at + layer * inward;
    if (!is_threaded(state, axis, high ? cell + unit(axis) : cell, cell)) return;
    for (const int turn : {1, 2}) state.momentum[next_axis(axis, turn)](at) *= -1;
  });
}

/// Fills ghost layer 1, 2, … behind a reflecting or outflow boundary.
template <Precision Real>
void fill_layer(const StateView<Real>& state, int axis, bool high, Boundary kind, Index layer,
                Index ghosts) {
  const bool mirror = kind == Boundary::reflecting;
  const Index wall = high ? state.grid.cells()[axis] : 0;
  const Index outward = high ? 1 : -1;
  const Index ghost = high ? wall + layer - 1 : -layer;
  const Index3 to_source = -outward * (mirror ? 2 * layer - 1 : layer) * unit(axis);

  state.for_each_component([&](int n) {
    const View<Real>& view = state[n];
    const Box span = boundary_span(state, n, axis, ghosts);
    if (n == component::field(axis)) {
      // Point reflection through the wall, or through the face before: both keep div B = 0.
      const Index face = wall + outward * layer;
      const Index3 to_pivot = -outward * (mirror ? layer : 1) * unit(axis);
      parallel_for_each_index(span.slab(axis, face, face + 1), [&](Index3 at) {
        view(at) = 2 * view(at + to_pivot) - view(at + 2 * to_pivot);
      });
    } else {
      const Real sign = mirror && n == component::momentum(axis) ? -1 : 1;
      parallel_for_each_index(span.slab(axis, ghost, ghost + 1),
                              [&](Index3 at) { view(at) = sign * view(at + to_source); });
    }
  });

  const Box cells =
      boundary_span(state, component::density, axis, ghosts).slab(axis, ghost, ghost + 1);
  if (mirror) tie_lines(state, axis, high, layer, cells);
  if (state.energy.empty()) return;
  // The ghost's normal field differs from its source's, but its pressure must not.
  parallel_for_each_index(cells, [&](Index3 at) {
    const Real here = state.centred_field(axis, at);
    const Real there = state.centred_field(axis, at + to_source);
    state.energy(at) += (here - there) * (here + there) / 2;
  });
}

}  // namespace detail

/// Fills all the ghosts that a state has, corners included. The default is periodic everywhere.
class Boundaries {
 public:
  Boundaries() = default;
  explicit Boundaries(Boundary everywhere) : Boundaries({everywhere}, {everywhere}, {everywhere}) {}
  Boundaries(AxisBoundaries x, AxisBoundaries y, AxisBoundaries z = {}) : axes_{x, y, z} {
    for (int axis = 0; axis < 3; ++axis) {
      const auto [low, high] = axes_[axis];
      detail::require((low == Boundary::periodic) == (high == Boundary::periodic),
                      "only one side of ", "xyz"[axis], " is periodic");
    }
  }

  const AxisBoundaries& operator[](int axis) const { return axes_[axis]; }

  template <Precision Real>
  void operator()(const StateView<Real>& state, double /*time*/ = 0) const {
    for (int axis = 0; axis < state.grid.dimensions(); ++axis) fill_axis(state, axis);
  }

  /// One axis, for callers who fill the others themselves. Keep to the order x, y, z.
  template <Precision Real>
  void fill_axis(const StateView<Real>& state, int axis) const {
    detail::require_complete(state, !state.energy.empty(), 0);
    const Index ghosts = state.ghosts();
    const auto [low, high] = axes_[axis];
    if (low != Boundary::user) state.walls.set(axis, false, low == Boundary::reflecting);
    if (high != Boundary::user) state.walls.set(axis, true, high == Boundary::reflecting);
    if (low == Boundary::periodic) {
      detail::fill_periodic(state, axis, ghosts);
      return;
    }
    for (Index layer = 1; layer <= ghosts; ++layer) {
      if (low != Boundary::user) detail::fill_layer(state, axis, false, low, layer, ghosts);
      if (high != Boundary::user) detail::fill_layer(state, axis, true, high, layer, ghosts);
    }
  }

 private:
  std::array<AxisBoundaries, 3> axes_{};
};

}  // namespace uct
