// SIMD numbers. This is the only header that uses xsimd.
#pragma once

#include <bit>
#include <type_traits>
#include <uct/core/number.hpp>
#include <uct/core/xsimd.hpp>
#include <utility>

// g++ 12 wrongly warns about its own AVX-512 intrinsics (its bug 105593).
#if defined(__GNUC__) && !defined(__clang__)
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#pragma GCC diagnostic ignored "-Wuninitialized"
#endif

namespace uct {

#ifndef UCT_HAS_SIMD

/// A SIMD vector of `R`, as wide as the target allows. In a build with no SIMD it is `R` itself.
template <Precision R>
using Batch = R;

#else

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
  /// Two loads and one shuffle.
  static UCT_KERNEL Batch load_alternate(const Real* from) {
    // NOLINTNEXTLINE(modernize-use-using): g++ drops the attribute from an alias
    typedef Real Vector __attribute__((vector_size(sizeof(Register))));
    constexpr std::size_t size = Register::size;
    Vector low;
    Vector high;
    std::memcpy(&low, from, sizeof low);
    std::memcpy(&high, from + size - 1, sizeof high);
    Batch picked;
    [&]<std::size_t... N>(std::index_sequence<N...>) {
#if __has_builtin(__builtin_shufflevector)
      const Vector values = __builtin_shufflevector(low, high, 2 * N..., size + 2 * N + 1 ...);
#else
      const Vector values{low[2 * N]..., high[2 * N + 1]...};
#endif
      std::memcpy(static_cast<void*>(&picked), &values, sizeof values);
    }(std::make_index_sequence<size / 2>{});
    return picked;
  }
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
UCT_KERNEL Batch<R> floor(Batch<R> x) {
  return Batch<R>(xsimd::floor(x.lanes));
}

// These three round differently from their forms for plain numbers.

template <Precision R>
UCT_KERNEL Batch<R> exp(Batch<R> x) {
  return Batch<R>(xsimd::exp(x.lanes));
}

template <Precision R>
UCT_KERNEL Batch<R> log(Batch<R> x) {
  return Batch<R>(xsimd::log(x.lanes));
}

template <Precision R>
UCT_KERNEL Batch<R> pow(Batch<R> base, std::type_identity_t<Batch<R> > exponent) {
  return Batch<R>(xsimd::pow(base.lanes, exponent.lanes));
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

template <Precision R>
UCT_KERNEL typename Batch<R>::Mask is_finite(Batch<R> x) {
  const auto bits = std::bit_cast<xsimd::batch<detail::BitsOf<R> > >(abs(x).lanes);
  return Batch<R>(std::bit_cast<xsimd::batch<R> >(bits >> 1)) < detail::shifted_infinity;
}

#endif

}  // namespace uct

#if defined(__GNUC__) && !defined(__clang__)
#pragma GCC diagnostic pop
#endif
