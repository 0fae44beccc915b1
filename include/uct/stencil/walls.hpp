// No choice of ghosts stops an upwind emf from diffusing the field along a wall that it threads.
// So the sweep itself imposes what a perfect conductor at rest demands: no emf along its surface.
#pragma once

#include <uct/stencil/plain_views.hpp>

namespace uct::detail {

/// False where the user has since put something else in the ghost, such as a nozzle.
template <Precision Real>
UCT_PORTABLE bool mirrors(const PlainState<Real>& state, int normal, Index3 face) {
  const Index3 other = face - unit(normal);
  const auto same_size = [&](const auto& m) { return abs(m(face)) == abs(m(other)); };
  return state.density(face) == state.density(other) &&
         state.momentum[normal](face) == -state.momentum[normal](other) &&
         same_size(state.momentum[next_axis(normal)]) &&
         same_size(state.momentum[next_axis(normal, 2)]);
}

/// Whether an edge that runs along `axis` borders on a face of a wall.
template <Precision Real>
UCT_PORTABLE bool lies_in_wall(const PlainState<Real>& state, int axis, Index3 edge) {
  const auto in_wall_across = [&](int turn) {
    const int normal = next_axis(axis, turn);
    const bool high = edge[normal] == state.grid.cells()[normal];
    if (!high && edge[normal] != 0) return false;
    return state.walls.is_grounded(normal, high) ||
           (state.walls.at(normal, high) &&
            (mirrors(state, normal, edge) ||
             mirrors(state, normal, edge - state.grid.stagger(next_axis(axis, 3 - turn)))));
  };
  return in_wall_across(1) || in_wall_across(2);
}

template <Precision Real>
struct GroundEdge {
  PlainState<Real> state;
  int axis;
  PlainView<Real> emfs;

  UCT_KERNEL void operator()(Index3 edge) const {
    if (lies_in_wall(state, axis, edge)) emfs(edge) = 0;
  }
};

/// Zeroes the emfs along `axis` on those of the `edges` that lie in a wall.
template <Precision Real, class Launch>
void ground_walls(const Launch& launch, const std::type_identity_t<PlainState<Real>>& state,
                  int axis, const View<Real>& emfs, const Box& edges) {
  for (int side = 0; side < 4; ++side) {
    const int normal = next_axis(axis, 1 + side / 2);
    const Index at = side % 2 * state.grid.cells()[normal];
    const Box layer = edges.slab(normal, at, at + 1).within(edges);
    if (!layer.empty() && state.walls.has_no_emf(normal, side % 2 == 1))
      launch(layer, GroundEdge<Real>{state, axis, emfs});
  }
}

}  // namespace uct::detail
