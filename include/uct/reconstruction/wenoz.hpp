#pragma once

#include <uct/reconstruction/reconstructor.hpp>

namespace uct {
namespace detail {

template <Samples Kind>
struct WenoZOf {
  static constexpr int radius = 2;

  template <Number T>
  UCT_KERNEL EdgeValues<T> operator()(const Stencil<T, radius>& q) const {
    const T far_behind = q[-1] - q[-2];
    const T behind = q[0] - q[-1];
    const T ahead = q[1] - q[0];
    const T far_ahead = q[2] - q[1];
    const T beta_behind = roughness(behind - far_behind, 3 * behind - far_behind);
    const T beta_middle = roughness(ahead - behind, ahead + behind);
    const T beta_ahead = roughness(ahead - far_ahead, 3 * ahead - far_ahead);

    const T tau = abs(beta_behind - beta_ahead);
    const T guard = T(1e-12) * (beta_middle + (beta_behind + beta_ahead)) + T(tiny<T>);
    const T trust_behind = 1 + tau / (beta_behind + guard);
    const T trust_middle = 1 + tau / (beta_middle + guard);
    const T trust_ahead = 1 + tau / (beta_ahead + guard);
    return {q[0] - change(far_ahead, ahead, behind, far_behind, trust_ahead, trust_middle,
                          trust_behind),
            q[0] + change(far_behind, behind, ahead, far_ahead, trust_behind, trust_middle,
                          trust_ahead)};
  }

 private:
  template <Number T>
  static UCT_KERNEL T roughness(T curvature, T twice_slope) {
    return T(13.0 / 12) * square(curvature) + square(twice_slope) / 4;
  }

  /// Three parabolas, whose ideal weights are scaled by the trust in each. Those are 1 : 6 : 3 for
  /// means, and 1 : 10 : 5 for points.
  template <Number T>
  static UCT_KERNEL T change(T far_behind, T behind, T ahead, T far_ahead, T trust_behind,
                             T trust_middle, T trust_ahead) {
    constexpr int n = Kind == Samples::means ? 2 : 3;
    const T middle = (4 * n - 2) * trust_middle;
    const T front = (2 * n - 1) * trust_ahead;
    return (trust_behind * ((2 * n + 1) * behind - n * far_behind) + middle * (behind + n * ahead) +
            front * ((n + 2) * ahead - far_ahead)) /
           ((2 * n + 2) * (trust_behind + middle + front));
  }
};

}  // namespace detail

/// The fifth-order WENO-Z scheme of Borges et al. (2008). Its ε is relative to the smoothness
/// indicators, so the result does not depend on units. It needs 3 ghost layers.
struct WenoZ : detail::WenoZOf<detail::Samples::means> {
  using OfPoints = detail::WenoZOf<detail::Samples::points>;  ///< Its form for `Options::order` 5.
};

}  // namespace uct
