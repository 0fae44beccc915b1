// The finite differences of fifth order. Each is a second-order value plus a correction that is
// made of second differences. The correction is limited by the smoother side of its stencil. That
// leaves smooth data alone, and gives second order beside a jump of any size, with no threshold.
#pragma once

// NOLINTBEGIN(*-avoid-c-arrays): std::array is not device code

#include <uct/reconstruction/reconstructor.hpp>

namespace uct::detail {

/// At fifth order the field in a cell reads this many faces beyond its own, on either side.
inline constexpr int field_reach = 2;

/// Evenly spaced values, three on either side of a point.
template <Number T>
struct Six {
  T values[6];

  /// `at(n)` is the value n + ½ spacings above the point.
  template <class At>
  static UCT_KERNEL Six of(const At& at) {
    return {{at(-3), at(-2), at(-1), at(0), at(1), at(2)}};
  }

  [[nodiscard]] UCT_KERNEL T mean() const { return (values[2] + values[3]) / 2; }

  /// The weighted sum of the two `outer` and the two `inner` second differences. Where those vary
  /// linearly, it is at most three quarters of its bound.
  ///
  /// A `Wary` one also vanishes where one side is twelve times as rough as the other, or MP5 would
  /// undershoot at a contact. And it vanishes on a zigzag, on which it would reverse the buoyancy.
  template <bool Wary = false>
  [[nodiscard]] UCT_KERNEL T correction(double outer, double inner) const {
    const T far_below = curvature(1);
    const T below = curvature(2);
    const T above = curvature(3);
    const T far_above = curvature(4);
    const T low = abs(far_below) + abs(below);
    const T high = abs(above) + abs(far_above);
    const T room = Wary ? max(12 * min(low, high) - (max(low, high) + 4 * zigzag()), T(0))
                        : 4 * min(low, high);
    const T bound = T(-(outer + inner)) * room;
    return clamp(T(outer) * (far_below + far_above) + T(inner) * (below + above), -bound, bound);
  }

  /// The size of the fifth difference.
  [[nodiscard]] UCT_KERNEL T zigzag() const {
    return abs((curvature(4) - curvature(1)) - 3 * (curvature(3) - curvature(2)));
  }

 private:
  [[nodiscard]] UCT_KERNEL T curvature(int n) const {
    return (values[n + 1] - values[n]) - (values[n] - values[n - 1]);
  }
};

/// The field at the centre of a cell from the stored faces: (11, −93, 802, 802, −93, 11)/1440.
template <Number T>
UCT_KERNEL T field_at_centre(const Six<T>& faces) {
  return faces.mean() + faces.correction(11.0 / 1440, -71.0 / 1440);
}

/// The field at the centre of a face from the stored faces: (−17, 308, 5178, 308, −17)/5760.
template <Number T>
UCT_KERNEL T field_at_face(const Stencil<T, 2>& faces) {
  const auto curvature = [&](int n) {
    return (faces[n + 1] - faces[n]) - (faces[n] - faces[n - 1]);
  };
  const T own = curvature(0);
  const T bound = abs(own) * T(1.0 / 12);
  return faces[0] + clamp(T(274.0 / 5760) * own - T(17.0 / 5760) * (curvature(-1) + curvature(1)),
                          -bound, bound);
}

/// What the flux at a face needs for its two-point difference to be the derivative, from the fluxes
/// in the `cells` (Jiang, Shu & Zhang 2013): (19, −137, 118, 118, −137, 19)/3840.
template <Number T>
UCT_KERNEL T flux_correction(const Six<T>& cells) {
  return cells.template correction<true>(19.0 / 3840, -99.0 / 3840);
}

/// The whole of such a flux, with no Riemann solver: (1, −8, 37, 37, −8, 1)/60.
template <Number T>
UCT_KERNEL T flux_from_cells(const Six<T>& cells) {
  return cells.mean() + cells.correction(1.0 / 60, -6.0 / 60);
}

/// An emf is differenced along two axes. With I the interpolation and C the `flux_correction` along
/// one, it needs (I + C)₁(I + C)₂ − I₁I₂ = C₁G₂ + C₂G₁ of the emfs in the `cells`. This is
/// G = I + C/2.
template <Number T>
UCT_KERNEL T emf_for_correction(const Six<T>& cells) {
  return cells.mean() + cells.correction(109.0 / 7680, -669.0 / 7680);
}

/// The least of three second differences, but zero unless they agree within a factor of four.
template <Number T>
UCT_KERNEL T smooth_curvature(const Stencil<T, 2>& q) {
  const auto curvature = [&](int n) { return (q[n - 1] + q[n + 1]) - 2 * q[n]; };
  const T low = min(curvature(0), min(curvature(-1), curvature(1)));
  const T high = max(curvature(0), max(curvature(-1), curvature(1)));
  return clamp(T(0), min(low, 4 * low - high), max(high, 4 * high - low));
}

/// The like of `flux_correction` from values at the faces themselves, such as those of a vector
/// potential (Del Zanna et al. 2007): (9, −116, 214, −116, 9)/1920.
inline double potential_correction(const Stencil<double, 3>& q) {
  const auto curvature = [&](int n) { return (q[n - 1] + q[n + 1]) - 2 * q[n]; };
  const auto roughness = [&](int side) { return abs(curvature(side)) + abs(curvature(2 * side)); };
  if (!is_finite(roughness(-1) + roughness(1))) return 0;
  const double bound = min(roughness(-1), roughness(1)) / 6;
  return clamp((9 * (curvature(-1) + curvature(1)) - 98 * curvature(0)) / 1920, -bound, bound);
}

}  // namespace uct::detail

// NOLINTEND(*-avoid-c-arrays)
