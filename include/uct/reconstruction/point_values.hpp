// The finite differences of fifth order. Each is a second-order value plus a correction that is
// made of second differences. Its limiter leaves smooth data alone, and gives second order beside a
// jump of any size, with no threshold.
#pragma once

// NOLINTBEGIN(*-avoid-c-arrays): std::array is not device code

#include <uct/reconstruction/reconstructor.hpp>

namespace uct::detail {

/// At fifth order the field in a cell reads this many faces beyond its own, on either side.
inline constexpr int field_reach = 2;

/// The second difference of `q` round `q[n]`.
template <class Values>
UCT_KERNEL auto curvature(const Values& q, int n) {
  return (q[n + 1] - q[n]) - (q[n] - q[n - 1]);
}

/// Evenly spaced values, three on either side of a point.
template <Number T>
struct Six {
  T values[6];

  /// `at(n)` is the value n + ½ spacings above the point.
  template <class At>
  static UCT_KERNEL Six of(const At& at) {
    return {{at(-3), at(-2), at(-1), at(0), at(1), at(2)}};
  }

  UCT_KERNEL T operator()(int n) const { return values[n + 3]; }
  friend UCT_KERNEL Six operator*(const Six& a, const Six& b) {
    return of([&](int n) UCT_INLINED { return a(n) * b(n); });
  }

  [[nodiscard]] UCT_KERNEL T mean() const { return (values[2] + values[3]) / 2; }

  /// The weighted sum of the two `outer` and the two `inner` second differences.
  [[nodiscard]] UCT_KERNEL T curvatures(double outer, double inner) const {
    return T(outer) * (curvature(values, 1) + curvature(values, 4)) +
           T(inner) * (curvature(values, 2) + curvature(values, 3));
  }

  /// The same, limited by the `smoother_side`. Where the second differences vary linearly, it is at
  /// most three quarters of its bound.
  [[nodiscard]] UCT_KERNEL T correction(double outer, double inner) const {
    const T bound = T(-4 * (outer + inner)) * smoother_side();
    return clamp(curvatures(outer, inner), -bound, bound);
  }

  /// The sizes of the two second differences on one side, summed. Beside a jump it is zero.
  [[nodiscard]] UCT_KERNEL T smoother_side() const {
    const auto size = [&](int n) UCT_INLINED { return abs(curvature(values, n)); };
    return min(size(1) + size(2), size(3) + size(4));
  }

  /// The size of the fifth difference.
  [[nodiscard]] UCT_KERNEL T roughness() const {
    return abs((curvature(values, 4) - curvature(values, 1)) -
               3 * (curvature(values, 3) - curvature(values, 2)));
  }
};

/// The field at the centre of a cell from the stored faces: (11, −93, 802, 802, −93, 11)/1440.
template <Number T>
UCT_KERNEL T field_at_centre(const Six<T>& faces) {
  return faces.mean() + faces.correction(11.0 / 1440, -71.0 / 1440);
}

/// What the flux at a face needs for its two-point difference to be the derivative, from the fluxes
/// in the `cells` (Jiang, Shu & Zhang 2013): (19, −137, 118, 118, −137, 19)/3840.
///
/// Its bound is lowered by the `roughness`, and by any `doubt`. Otherwise it would dig holes beside
/// a contact, and reverse the buoyancy of a zigzag. A fourth difference must not lower it: smooth
/// flow would lose its order wherever a flux has a flat extremum.
template <Number T>
UCT_KERNEL T flux_correction(const Six<T>& cells, T doubt = T(0)) {
  const T bound = max((cells.smoother_side() - cells.roughness()) - doubt, T(0)) / 8;
  return clamp(cells.curvatures(19.0 / 3840, -99.0 / 3840), -bound, bound);
}

/// The field at the centre of a face, from the `stored` one and that at the `centres` of the cells.
/// A flux that is a constant times this field gets the same correction back, limited or not. So a
/// uniform flow or field along a flux tube meets the stored div B, which is zero.
template <Number T>
UCT_KERNEL T field_at_face(T stored, const Six<T>& centres) {
  return stored - flux_correction(centres);
}

/// A whole corrected flux, with no Riemann solver: (1, −8, 37, 37, −8, 1)/60.
template <Number T>
UCT_KERNEL T flux_from_cells(const Six<T>& cells) {
  return cells.mean() + cells.correction(1.0 / 60, -6.0 / 60);
}

/// An emf is differenced along two axes. With I the interpolation and C the `flux_correction` along
/// one, it needs (I + C)₁(I + C)₂ − I₁I₂ = G₂C₁ + G₁C₂ of the emfs in the cells. This is
/// G = I + C/2, of the corrections `on_face(n)` that lie n + ½ spacings above the edge. They are
/// small and limited already, so four unlimited points will do: (−7, 55, 55, −7)/96.
template <class OnFace>
UCT_KERNEL auto correction_at_edge(const OnFace& on_face) {
  using T = decltype(on_face(0));
  return T(55.0 / 96) * (on_face(-1) + on_face(0)) - T(7.0 / 96) * (on_face(-2) + on_face(1));
}

/// The least of three second differences, but zero unless they agree within a factor of four.
template <Number T>
UCT_KERNEL T smooth_curvature(const Stencil<T, 2>& q) {
  const T low = min(curvature(q, 0), min(curvature(q, -1), curvature(q, 1)));
  const T high = max(curvature(q, 0), max(curvature(q, -1), curvature(q, 1)));
  return clamp(T(0), min(low, 4 * low - high), max(high, 4 * high - low));
}

/// The like of `flux_correction` from values at the faces themselves, such as those of a vector
/// potential (Del Zanna et al. 2007): (9, −116, 214, −116, 9)/1920.
inline double potential_correction(const Stencil<double, 3>& q) {
  const auto roughness = [&](int side) {
    return abs(curvature(q, side)) + abs(curvature(q, 2 * side));
  };
  if (!is_finite(roughness(-1) + roughness(1))) return 0;
  const double bound = min(roughness(-1), roughness(1)) / 6;
  const double beside = curvature(q, -1) + curvature(q, 1);
  return clamp((9 * beside - 98 * curvature(q, 0)) / 1920, -bound, bound);
}

}  // namespace uct::detail

// NOLINTEND(*-avoid-c-arrays)
