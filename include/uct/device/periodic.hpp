#pragma once

#include <uct/device/launcher.hpp>
#include <uct/grid/boundaries.hpp>

namespace uct::detail {

/// Each ghost, and each last face, copies its image along one axis. The indices along that axis
/// count the layers below the block, and then those above.
template <Precision Real>
struct CopyImages {
  StateWithScalars<Real> state;
  int axis;
  Box cells;  // whose rows are filled, with their ghosts along the axis

  UCT_KERNEL void operator()(const Index3 layer) const {
    const Index period = state.grid.cells()[axis];
    const Index along = layer[axis] < 0 ? layer[axis] : period + layer[axis];
    const Index3 at = layer + (along - layer[axis]) * unit(axis);
    const Index3 image = at + (wrap(along, period) - along) * unit(axis);
    state.for_each_component([&](int n) {
      if (cells.extended(state.stagger(n)).contains(at)) state[n](at) = state[n](image);
    });
  }
};

template <class Launch, Precision Real>
void wrap_rows(const Launch& launch, const StateView<Real>& state, int axis, const Box& cells) {
  const Index ghosts = state.ghosts();
  const Box rows = cells.slab(axis, -ghosts, state.grid.cells()[axis] + ghosts);
  in_turns(state, [&](const StateWithScalars<Real>& turn) {
    launch(cells.extended(state.grid.active()).slab(axis, -ghosts, ghosts + 1),
           CopyImages<Real>{turn, axis, rows});
  });
}

}  // namespace uct::detail

namespace uct::device {

/// Fills all the ghost cells of a state on the device for periodic boundaries, corners included.
template <Launcher Launch, Precision Real>
void fill_periodic(const Launch& launch, const StateView<Real>& state) {
  detail::require_complete(state, !state.energy.empty(), 0);
  for (int axis = 0; axis < state.grid.dimensions(); ++axis) {
    Boundaries{}.require_fit(state.grid, axis);
    state.walls.set_periodic(axis);
    detail::wrap_rows(launch, state, axis,
                      detail::boundary_span(state, component::density, axis, state.ghosts()));
  }
}

}  // namespace uct::device
