// No choice of ghosts stops an upwind emf from diffusing the field along a wall that it threads.
// So the sweep itself imposes what a perfect conductor at rest demands: no emf along its surface.
#pragma once

#include <cmath>
#include <uct/grid/state_view.hpp>

namespace uct::detail {

/// False where the user has since put something else in the ghost, such as a nozzle.
template <Precision Real>
bool mirrors(const StateView<Real>& state, int normal, Index3 face) {
  const Index3 other = face - unit(normal);
  bool same = state.density(face) == state.density(other) &&
              state.momentum[normal](face) == -state.momentum[normal](other);
  for (const View<Real>& m : state.momentum) same = same && std::abs(m(face)) == std::abs(m(other));
  return same;
}

/// Zeroes those of `emfs`, which run along `axis`, that lie in a wall.
template <Precision Real>
void ground_walls(const StateView<Real>& state, int axis, const View<Real>& emfs) {
  for (const int turn : {1, 2}) {
    const int normal = next_axis(axis, turn);
    const Index3 across = unit(next_axis(axis, 3 - turn));
    for (const bool high : {false, true}) {
      const Index wall = high ? state.grid.cells()[normal] : 0;
      if (!state.walls.at(normal, high)) continue;
      for_each_index(emfs.box().slab(normal, wall, wall + 1).within(emfs.box()), [&](Index3 edge) {
        if (mirrors(state, normal, edge) && mirrors(state, normal, edge - across)) emfs(edge) = 0;
      });
    }
  }
}

}  // namespace uct::detail
