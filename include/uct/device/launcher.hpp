#pragma once

#include <uct/grid/box.hpp>

namespace uct::detail {

struct IdleFunctor {
  UCT_KERNEL void operator()(Index3 /*at*/) const {}
};

template <class Functor, Precision Real>
struct OneLane {
  Functor functor;
  UCT_KERNEL void operator()(Index3 at) const { functor(at, Real(1)); }
};

/// Gives the caller's launcher the functors that a CPU would run in batches: see sweep/lanes.hpp.
template <Precision Real, class Launch>
struct ByIndex {
  const Launch& launch;

  template <class Functor>
  void operator()(const Box& box, const Functor& functor) const {
    if (!box.empty()) launch(box, OneLane<Functor, Real>{functor});
  }
};

}  // namespace uct::detail

namespace uct::device {

/// The caller's parallel-for. `launch(box, functor)` must call a copy of `functor(Index3)` once for
/// each index of `box`, in any order. It may return at once, as long as launches keep their order.
/// Functors are trivially copyable, and under 4 kB.
template <class Launch>
concept Launcher = std::invocable<const Launch&, const Box&, const detail::IdleFunctor&>;

}  // namespace uct::device
