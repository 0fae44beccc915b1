#pragma once

#include <uct/reconstruction/linear.hpp>

namespace uct {
namespace detail {

template <Samples Kind>
struct Mp5Of {
  static constexpr int radius = 2;

  template <Number T>
  UCT_KERNEL EdgeValues<T> operator()(const Stencil<T, radius>& q) const {
    const T far_behind = q[-1] - q[-2];
    const T behind = q[0] - q[-1];
    const T ahead = q[1] - q[0];
    const T far_ahead = q[2] - q[1];
    // The weights (2, −13, 47, 27, −3)/60 for means or (3, −20, 90, 60, −5)/128 for points, and
    // their mirror image, as odd and even parts.
    constexpr bool means = Kind == Samples::means;
    const T curvature = ahead - behind;
    const T odd = T(means ? 35.0 / 120 : 36.0 / 128) * (behind + ahead) -
                  T(means ? 5.0 / 120 : 4.0 / 128) * (far_behind + far_ahead);
    const T even = T(means ? 13.0 / 120 : 19.0 / 128) * curvature -
                   T(means ? 1.0 / 120 : 1.0 / 128) * (far_ahead - far_behind);
    T fall = odd - even;
    T rise = odd + even;

    // Their first test is only a shortcut: the full limiter leaves such values as they are.
    if (any(overshoots(fall, rise, behind, ahead))) {
      const T curvature_behind = end_curvature(behind - far_behind, curvature);
      const T curvature_ahead = end_curvature(curvature, far_ahead - ahead);
      rise = limited(rise, behind, ahead, curvature_behind, curvature_ahead);
      fall = limited(fall, ahead, behind, -curvature_ahead, -curvature_behind);
    }
    return {q[0] - fall, q[0] + rise};
  }

 private:
  static constexpr int alpha = 4;

  template <Number T>
  static UCT_KERNEL MaskOf<T> overshoots(T fall, T rise, T behind, T ahead) {
    const auto uphill = [&](T change) { return flip_sign(change, ahead); };
    return min(uphill(fall), uphill(rise)) < T(0) ||
           uphill(rise) > min(uphill(ahead), alpha * uphill(behind)) ||
           uphill(fall) > min(uphill(behind), alpha * uphill(ahead));
  }

  /// d^M4: minmod(4a − b, 4b − a, a, b).
  template <Number T>
  static UCT_KERNEL T end_curvature(T a, T b) {
    const T low = min(a, b);
    const T high = max(a, b);
    return clamp(T(0), min(low, 4 * low - high), max(high, 4 * high - low));
  }

  template <Number T>
  static UCT_KERNEL T limited(T change, T behind, T ahead, T curvature_behind, T curvature_ahead) {
    const T upper_limit = alpha * behind;
    const T median = (ahead - curvature_ahead) / 2;
    const T large_curvature = behind / 2 + T(4.0 / 3) * curvature_behind;
    const T low = min(max(min(ahead, median), min(upper_limit, large_curvature)), T(0));
    const T high = max(min(max(ahead, median), max(upper_limit, large_curvature)), T(0));
    return clamp(change, low, high);
  }
};

}  // namespace detail

/// The fifth-order monotonicity-preserving scheme of Suresh & Huynh (1997), with α = 4 and no
/// absolute threshold. A uniform state stays exact. It needs 3 ghost layers.
struct Mp5 : detail::Mp5Of<detail::Samples::means> {
  using OfPoints = detail::Mp5Of<detail::Samples::points>;  ///< Its form for `Options::order` 5.
};

}  // namespace uct
