// SIMD numbers. This is the only header that knows xsimd.
#pragma once

#include <type_traits>
#include <uct/core/number.hpp>
#include <xsimd/xsimd.hpp>

namespace uct {

/// One vector register of the widest instruction set that the compiler targets.
template <Precision R>
struct Batch {
  using Real = R;
  using Register = xsimd::batch<Real>;

  struct Mask {
    typename Register::batch_bool_type bits;
    friend UCT_KERNEL Mask operator&&(Mask a, Mask b) { return {a.bits & b.bits}; }
    friend UCT_KERNEL Mask operator||(Mask a, Mask b) { return {a.bits | b.bits}; }
    friend UCT_KERNEL Mask operator!(Mask a) { return {~a.bits}; }
  };

  // Without `mutable`, g++ 12 keeps every const aggregate of batches in memory: 30% slower.
  mutable Register lanes;

  Batch() = default;
  UCT_KERNEL explicit Batch(Register values) : lanes(values) {}
  /// Implicit, so that `2 * x` reads the same for batches and plain numbers.
  UCT_KERNEL Batch(double value) : lanes(static_cast<Real>(value)) {}

  static UCT_KERNEL Batch load(const Real* from) { return Batch(Register::load_unaligned(from)); }
  UCT_KERNEL void store(Real* to) const { lanes.store_unaligned(to); }

  friend UCT_KERNEL Batch operator+(Batch a, Batch b) { return Batch(a.lanes + b.lanes); }
  friend UCT_KERNEL Batch operator-(Batch a, Batch b) { return Batch(a.lanes - b.lanes); }
  friend UCT_KERNEL Batch operator*(Batch a, Batch b) { return Batch(a.lanes * b.lanes); }
  friend UCT_KERNEL Batch operator/(Batch a, Batch b) { return Batch(a.lanes / b.lanes); }
  friend UCT_KERNEL Batch operator-(Batch a) { return Batch(a.lanes ^ Register(Real(-0.0))); }
  friend UCT_KERNEL Mask operator<(Batch a, Batch b) { return {a.lanes < b.lanes}; }
  friend UCT_KERNEL Mask operator<=(Batch a, Batch b) { return {a.lanes <= b.lanes}; }
  friend UCT_KERNEL Mask operator>(Batch a, Batch b) { return b < a; }
  friend UCT_KERNEL Mask operator>=(Batch a, Batch b) { return b <= a; }
  friend UCT_KERNEL Mask operator==(Batch a, Batch b) { return {a.lanes == b.lanes}; }
};

template <Precision R>
UCT_KERNEL Batch<R> select(typename Batch<R>::Mask condition, Batch<R> if_true, Batch<R> if_false) {
  return Batch<R>(xsimd::select(condition.bits, if_true.lanes, if_false.lanes));
}

template <Precision R>
UCT_KERNEL Batch<R> min(Batch<R> a, Batch<R> b) {
  return Batch<R>(xsimd::min(a.lanes, b.lanes));
}

template <Precision R>
UCT_KERNEL Batch<R> max(Batch<R> a, Batch<R> b) {
  return Batch<R>(xsimd::max(a.lanes, b.lanes));
}

template <Precision R>
UCT_KERNEL Batch<R> abs(Batch<R> x) {
  return Batch<R>(xsimd::abs(x.lanes));
}

template <Precision R>
UCT_KERNEL Batch<R> sqrt(Batch<R> x) {
  return Batch<R>(xsimd::sqrt(x.lanes));
}

template <Precision R>
UCT_KERNEL Batch<R> flip_sign(Batch<R> x, Batch<R> sign) {
  return Batch<R>(x.lanes ^ (sign.lanes & Batch<R>(-0.0).lanes));
}

template <class Mask>
  requires requires(Mask condition) { condition.bits; }
UCT_KERNEL bool any(Mask condition) {
  return xsimd::any(condition.bits);
}

/// Two batches worked in step. Riemann solvers are long chains of divisions and roots; a second,
/// independent chain fills the time that the first spends waiting.
template <Number Half>
struct Twin {
  using Real = RealOf<Half>;
  static constexpr int half_width = sizeof(Half) / sizeof(Real);

  struct Mask {
    MaskOf<Half> low, high;
    friend UCT_KERNEL Mask operator&&(Mask a, Mask b) { return {a.low && b.low, a.high && b.high}; }
    friend UCT_KERNEL Mask operator||(Mask a, Mask b) { return {a.low || b.low, a.high || b.high}; }
    friend UCT_KERNEL Mask operator!(Mask a) { return {!a.low, !a.high}; }
  };

  Half low, high;

  Twin() = default;
  UCT_KERNEL Twin(Half first, Half second) : low(first), high(second) {}
  UCT_KERNEL Twin(double value) : low(value), high(value) {}

  static UCT_KERNEL Twin load(const Real* from) {
    return {Half::load(from), Half::load(from + half_width)};
  }
  UCT_KERNEL void store(Real* to) const {
    low.store(to);
    high.store(to + half_width);
  }

  friend UCT_KERNEL Twin operator+(Twin a, Twin b) { return {a.low + b.low, a.high + b.high}; }
  friend UCT_KERNEL Twin operator-(Twin a, Twin b) { return {a.low - b.low, a.high - b.high}; }
  friend UCT_KERNEL Twin operator*(Twin a, Twin b) { return {a.low * b.low, a.high * b.high}; }
  friend UCT_KERNEL Twin operator/(Twin a, Twin b) { return {a.low / b.low, a.high / b.high}; }
  friend UCT_KERNEL Twin operator-(Twin a) { return {-a.low, -a.high}; }
  friend UCT_KERNEL Mask operator<(Twin a, Twin b) { return {a.low < b.low, a.high < b.high}; }
  friend UCT_KERNEL Mask operator<=(Twin a, Twin b) { return {a.low <= b.low, a.high <= b.high}; }
  friend UCT_KERNEL Mask operator>(Twin a, Twin b) { return b < a; }
  friend UCT_KERNEL Mask operator>=(Twin a, Twin b) { return b <= a; }
  friend UCT_KERNEL Mask operator==(Twin a, Twin b) { return {a.low == b.low, a.high == b.high}; }
};

template <Number H>
UCT_KERNEL Twin<H> select(typename Twin<H>::Mask condition, Twin<H> if_true, Twin<H> if_false) {
  return {select(condition.low, if_true.low, if_false.low),
          select(condition.high, if_true.high, if_false.high)};
}

template <Number H>
UCT_KERNEL Twin<H> min(Twin<H> a, Twin<H> b) {
  return {min(a.low, b.low), min(a.high, b.high)};
}

template <Number H>
UCT_KERNEL Twin<H> max(Twin<H> a, Twin<H> b) {
  return {max(a.low, b.low), max(a.high, b.high)};
}

template <Number H>
UCT_KERNEL Twin<H> abs(Twin<H> x) {
  return {abs(x.low), abs(x.high)};
}

template <Number H>
UCT_KERNEL Twin<H> sqrt(Twin<H> x) {
  return {sqrt(x.low), sqrt(x.high)};
}

template <Number H>
UCT_KERNEL Twin<H> flip_sign(Twin<H> x, Twin<H> sign) {
  return {flip_sign(x.low, sign.low), flip_sign(x.high, sign.high)};
}

template <class Mask>
  requires requires(Mask condition) { condition.low || condition.high; }
UCT_KERNEL bool any(Mask condition) {
  return any(condition.low || condition.high);
}

/// The number of lanes in `T`.
template <Number T>
inline constexpr int width = sizeof(T) / sizeof(RealOf<T>);

/// Reads `width<T>` consecutive values; they need no alignment.
template <Number T>
UCT_KERNEL T load(const RealOf<T>* from) {
  if constexpr (Precision<T>) {
    return *from;
  } else {
    return T::load(from);
  }
}

template <Number T>
UCT_KERNEL void store(RealOf<T>* to, T value) {
  if constexpr (Precision<T>) {
    *to = value;
  } else {
    value.store(to);
  }
}

}  // namespace uct
