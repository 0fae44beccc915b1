#pragma once

#include <uct/core/error.hpp>
#include <uct/core/state.hpp>

namespace uct {

/// Bounds that every cell is held within. Each is off by default.
struct Limits {
  double min_density = 0;
  double min_pressure = 0;
  double max_speed = huge<double>;
  double max_alfven_speed = huge<double>;

  [[nodiscard]] bool any() const {
    return min_density > 0 || min_pressure > 0 || max_speed < huge<double> ||
           max_alfven_speed < huge<double>;
  }
};

namespace detail {

/// A speed too large to square is no limit.
template <Number T>
UCT_KERNEL T inverse_square(double speed) {
  return T(square(1 / speed) < tiny<T> ? 0 : square(1 / speed));
}

/// `Limits`, as kernels compare with them.
template <Number T>
struct Thresholds {
  T density, pressure, per_speed_squared, per_alfven_squared;

  static UCT_KERNEL Thresholds of(const Limits& limits) {
    // Rounded up, so that a float is not below the double that it stands for.
    const auto at_least = [](double x) {
      return T(static_cast<RealOf<T>>(x) < x ? x * (1 + epsilon<T>) : x);
    };
    return {at_least(limits.min_density), at_least(limits.min_pressure),
            inverse_square<T>(limits.max_speed), inverse_square<T>(limits.max_alfven_speed)};
  }

  /// (v/max_speed)².
  [[nodiscard]] UCT_KERNEL T speeding(const Primitive<T>& w) const {
    return (square(w.vx) + square(w.vy) + square(w.vz)) * per_speed_squared;
  }
  /// The density at which the Alfvén speed is at its limit.
  [[nodiscard]] UCT_KERNEL T alfven_density(const Primitive<T>& w) const {
    return (square(w.bx) + square(w.by) + square(w.bz)) * per_alfven_squared;
  }
  [[nodiscard]] UCT_KERNEL MaskOf<T> are_passed(const Primitive<T>& w) const {
    return w.rho < max(density, alfven_density(w)) || w.p < pressure || speeding(w) > T(1);
  }
};

inline void require_sound(const Limits& limits) {
  for (const double least : {limits.min_density, limits.min_pressure})
    require(is_finite(least) && least >= 0,
            "a least density or pressure must be finite and not negative, not ", least);
  for (const double most : {limits.max_speed, limits.max_alfven_speed})
    require(!is_nan(most) && most > 0, "a greatest speed must be positive, not ", most);
}

}  // namespace detail

}  // namespace uct
