#pragma once

#include <uct/reconstruction/reconstructor.hpp>

namespace uct {

/// Godunov's first-order scheme.
struct Constant {
  static constexpr int radius = 0;

  template <Number T>
  UCT_KERNEL EdgeValues<T> operator()(const Stencil<T, radius>& q) const {
    return {q[0], q[0]};
  }
};

}  // namespace uct
