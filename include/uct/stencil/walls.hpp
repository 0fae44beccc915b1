// No choice of ghosts stops an upwind emf from diffusing the field along a wall that it threads.
// So the sweep itself imposes what a perfect conductor at rest demands: no emf along its surface.
#pragma once

#include <cmath>
#include <uct/grid/state_view.hpp>

namespace uct::detail {

/// A `StateView`, or its trivially copyable form on a device.
template <class State>
concept CellSource = requires(const State state, Index3 at) {
  { state.density(at) } -> std::convertible_to<double>;
  { state.walls.at(0, false) } -> std::same_as<bool>;
};

/// False where the user has since put something else in the ghost, such as a nozzle.
template <CellSource State>
UCT_PORTABLE bool mirrors(const State& state, int normal, Index3 face) {
  const Index3 other = face - unit(normal);
  const auto same_size = [&](const auto& m) { return abs(m(face)) == abs(m(other)); };
  return state.density(face) == state.density(other) &&
         state.momentum[normal](face) == -state.momentum[normal](other) &&
         same_size(state.momentum[next_axis(normal)]) &&
         same_size(state.momentum[next_axis(normal, 2)]);
}

/// Whether an edge that runs along `axis` borders on a face of a wall.
template <CellSource State>
UCT_PORTABLE bool lies_in_wall(const State& state, int axis, Index3 edge) {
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

template <CellSource State>
using RealIn = decltype(State().conserved({}).rho);

/// Zeroes those of `emfs` that do.
template <Precision Real>
void ground_walls(const StateView<Real>& state, int axis, const View<Real>& emfs) {
  for (const int normal : {next_axis(axis), next_axis(axis, 2)}) {
    for (const Index side : {Index{0}, state.grid.cells()[normal]}) {
      for_each_index(emfs.box().slab(normal, side, side + 1).within(emfs.box()), [&](Index3 edge) {
        if (lies_in_wall(state, axis, edge)) emfs(edge) = 0;
      });
    }
  }
}

}  // namespace uct::detail
