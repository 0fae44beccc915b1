#pragma once

#include <uct/reconstruction/linear.hpp>

namespace uct {

/// The piecewise parabolic method of Colella & Woodward (1984), equations 1.6 to 1.10, without
/// steepening or flattening. It flattens extrema, smooth or not.
struct Ppm {
  static constexpr int radius = 2;

  template <Number T>
  UCT_KERNEL EdgeValues<T> operator()(const Stencil<T, radius>& q) const {
    const MonotonizedCentral limiter;
    const T behind = q[0] - q[-1];
    const T ahead = q[1] - q[0];
    const T slope = limiter.half_slope(behind, ahead);
    const T fall = behind / 2 + T(1.0 / 3) * (slope - limiter.half_slope(q[-1] - q[-2], behind));
    const T rise = ahead / 2 + T(1.0 / 3) * (slope - limiter.half_slope(ahead, q[2] - q[1]));
    // A parabola is monotone if neither end lies more than twice as far out as the other.
    return {q[0] - minmod(fall, 2 * rise), q[0] + minmod(rise, 2 * fall)};
  }
};

}  // namespace uct
