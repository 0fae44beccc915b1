#pragma once

#include <concepts>
#include <uct/reconstruction/reconstructor.hpp>

namespace uct {

/// The argument nearer to zero, or zero if their signs differ.
template <Number T>
UCT_KERNEL T minmod(T a, T b) {
  return clamp(T(0), min(a, b), max(a, b));
}

/// Maps the differences behind and ahead of a cell to the change from its centre to its end.
template <class L>
concept SlopeLimiter = Policy<L> && requires(const L limiter, double difference) {
  { limiter.half_slope(difference, difference) } -> std::same_as<double>;
};

/// Roe (1986).
struct Minmod {
  template <Number T>
  UCT_KERNEL T half_slope(T behind, T ahead) const {
    return minmod(behind, ahead) / 2;
  }
};

/// The harmonic mean of van Leer (1974).
struct VanLeer {
  template <Number T>
  UCT_KERNEL T half_slope(T behind, T ahead) const {
    // No product of two differences: it would underflow long before they do.
    const T a = abs(behind);
    const T b = abs(ahead);
    return minmod(behind, ahead) * (max(a, b) / max(a + b, T(tiny<T>)));
  }
};

/// van Leer (1977). This is the paper's "piecewise linear".
struct MonotonizedCentral {
  template <Number T>
  UCT_KERNEL T half_slope(T behind, T ahead) const {
    const T lowest = min(max(behind, ahead), T(0));
    const T highest = max(min(behind, ahead), T(0));
    return clamp((behind + ahead) / 4, lowest, highest);
  }
};

template <SlopeLimiter Limiter = MonotonizedCentral>
struct Linear {
  static constexpr int radius = 1;
  Limiter limiter{};

  template <Number T>
  UCT_KERNEL EdgeValues<T> operator()(const Stencil<T, radius>& q) const {
    const T change = limiter.half_slope(q[0] - q[-1], q[1] - q[0]);
    return {q[0] - change, q[0] + change};
  }
};

}  // namespace uct
