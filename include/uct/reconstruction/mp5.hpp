#pragma once

#include <uct/reconstruction/linear.hpp>

namespace uct {

/// The fifth-order monotonicity-preserving scheme of Suresh & Huynh (1997), with α = 4 and no
/// absolute threshold. Values are measured from q[0], so a uniform state stays exact.
struct Mp5 {
  static constexpr int radius = 2;

  template <Number T>
  UCT_KERNEL EdgeValues<T> operator()(const Stencil<T, radius>& q) const {
    const T far_behind = q[-1] - q[-2];
    const T behind = q[0] - q[-1];
    const T ahead = q[1] - q[0];
    const T far_ahead = q[2] - q[1];
    T fall = unlimited(far_ahead, ahead, behind, far_behind);
    T rise = unlimited(far_behind, behind, ahead, far_ahead);

    // Their first test is only a shortcut: the full limiter leaves such values as they are.
    if (any(overshoots(rise, behind, ahead) || overshoots(fall, ahead, behind))) {
      const T curvature = ahead - behind;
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
  static UCT_KERNEL T unlimited(T far_behind, T behind, T ahead, T far_ahead) {
    return (T(11.0 / 60) * behind + T(24.0 / 60) * ahead) -
           (T(2.0 / 60) * far_behind + T(3.0 / 60) * far_ahead);
  }

  template <Number T>
  static UCT_KERNEL MaskOf<T> overshoots(T change, T behind, T ahead) {
    return !(min(flip_sign(ahead, change), flip_sign(alpha * behind, change)) >= abs(change) ||
             change == T(0));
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

}  // namespace uct
