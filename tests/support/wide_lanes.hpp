// A number with any count of lanes, so that every machine can test the widths of AVX-512.
#pragma once

#include <algorithm>
#include <array>
#include <bitset>
#include <functional>
#include <uct/core/number.hpp>

namespace test {

template <int Width>
struct Wide {
  using Real = double;

  struct Mask {
    std::bitset<Width> holds;
    friend Mask operator&&(Mask a, Mask b) { return {a.holds & b.holds}; }
    friend Mask operator||(Mask a, Mask b) { return {a.holds | b.holds}; }
    friend Mask operator!(Mask a) { return {~a.holds}; }
    friend bool any(Mask a) { return a.holds.any(); }
  };

  std::array<double, Width> lanes;

  Wide() = default;
  Wide(double value) : lanes() { lanes.fill(value); }

  static Wide load(const double* from) {
    Wide loaded;
    std::copy_n(from, Width, loaded.lanes.begin());
    return loaded;
  }
  void store(double* to) const { std::ranges::copy(lanes, to); }

  static Wide combine(Wide a, const Wide& b, const auto& operation) {
    for (int n = 0; n < Width; ++n) a.lanes[n] = operation(a.lanes[n], b.lanes[n]);
    return a;
  }
  static Mask compare(const Wide& a, const Wide& b, const auto& relation) {
    Mask mask;
    for (int n = 0; n < Width; ++n) mask.holds[n] = relation(a.lanes[n], b.lanes[n]);
    return mask;
  }

  friend Wide operator+(const Wide& a, const Wide& b) { return combine(a, b, std::plus()); }
  friend Wide operator-(const Wide& a, const Wide& b) { return combine(a, b, std::minus()); }
  friend Wide operator*(const Wide& a, const Wide& b) { return combine(a, b, std::multiplies()); }
  friend Wide operator/(const Wide& a, const Wide& b) { return combine(a, b, std::divides()); }
  friend Wide operator-(const Wide& a) { return -1 * a; }
  friend Mask operator<(const Wide& a, const Wide& b) { return compare(a, b, std::less()); }
  friend Mask operator<=(const Wide& a, const Wide& b) { return compare(a, b, std::less_equal()); }
  friend Mask operator>(const Wide& a, const Wide& b) { return b < a; }
  friend Mask operator>=(const Wide& a, const Wide& b) { return b <= a; }

  friend Wide min(const Wide& a, const Wide& b) { return select(a < b, a, b); }
  friend Wide max(const Wide& a, const Wide& b) { return select(a > b, a, b); }
  friend Wide abs(const Wide& a) { return flip_sign(a, a); }
  friend Wide flip_sign(const Wide& a, const Wide& sign) {
    return combine(a, sign, [](double x, double s) { return uct::flip_sign(x, s); });
  }
  friend Wide sqrt(Wide a) {
    for (double& lane : a.lanes) lane = std::sqrt(lane);
    return a;
  }
  friend Wide select(Mask condition, const Wide& if_true, Wide if_false) {
    for (int n = 0; n < Width; ++n) {
      if (condition.holds[n]) if_false.lanes[n] = if_true.lanes[n];
    }
    return if_false;
  }
};

}  // namespace test
