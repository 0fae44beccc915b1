#pragma once

#include <functional>
#include <span>
#include <uct/grid/boundaries.hpp>

namespace uct {

/// How a block reaches the rest of its domain, for boundaries that are built on periodic ones. The
/// defaults suit a block that is the whole of a periodic domain.
template <Precision Real = double>
struct BlockLinks {
  /// Fills the ghosts along one axis, as `Boundaries::fill_axis` does.
  std::function<void(const StateView<Real>&, int axis)> fill_axis =
      [](const StateView<Real>& state, int axis) { Boundaries{}.fill_axis(state, axis); };
  /// Swaps values with the block at the other end of x. Needed only if x is cut.
  std::function<void(std::span<Real>)> swap_x_ends{};
};

}  // namespace uct
