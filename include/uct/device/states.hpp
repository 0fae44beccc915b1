// What kernels of your own need of a state on a device.
#pragma once

#include <uct/device/launcher.hpp>
#include <uct/grid/plain_state.hpp>

namespace uct::detail {

template <Precision Real>
struct CopyState {
  StateWithScalars<Real> from, to;
  Index reach;  // beyond the outermost faces

  UCT_KERNEL void operator()(Index3 at) const {
    from.for_each_component([&](int n) {
      if ((n >= component::scalar(0) || from.first_scalar == 0) &&
          from.grid.cell_box()
              .extended(from.stagger(n))
              .grown(reach * from.stagger(n))
              .contains(at))
        to[n](at) = from[n](at);
    });
  }
};

}  // namespace uct::detail

namespace uct::device {

/// A `StateView` that a functor can hold, made from one. It lacks the scalars. Device code may use
/// its `grid`, index its `density`, `momentum`, `energy` and `field`, and call its `primitive`,
/// `conserved` and `centred_field`.
template <Precision Real = double>
using KernelState = detail::PlainState<Real>;

/// Does what `uct::copy_interior` does, between two states on a device.
template <Launcher Launch, Precision Real>
void copy_interior(const Launch& launch, const StateView<Real>& from, const StateView<Real>& to) {
  for (const StateView<Real>* state : {&from, &to})
    detail::require_complete(*state, !from.energy.empty(), 0);
  detail::require(
      from.grid.cell_box() == to.grid.cell_box() && from.scalars.size() <= to.scalars.size(),
      "cannot copy between states that differ in their cells or scalars");
  const Index reach =
      from.order == 2 ? 0 : std::min({Index{detail::field_reach}, from.ghosts(), to.ghosts()});
  detail::in_turns(from, [&](const detail::StateWithScalars<Real>& turn) {
    launch(from.grid.cell_box().extended(from.grid.active()).grown(reach * from.grid.active()),
           detail::CopyState<Real>{turn, {to, turn.first_scalar}, reach});
  });
}

}  // namespace uct::device
