// The state of the plasma at a point. Units are those in which magnetic pressure is B²/2.
#pragma once

#include <type_traits>
#include <uct/core/number.hpp>

namespace uct {

/// Primitive variables along the axes of the grid. An isothermal gas ignores `p` on input.
template <Number T>
struct Primitive {
  T rho, vx, vy, vz, p, bx, by, bz;
};

/// Conserved variables along the axes of the grid. An isothermal gas has no `energy`.
template <Number T>
struct Conserved {
  T rho, mx, my, mz, energy, bx, by, bz;
};

/// The part of a vector that lies in a face. Axes are cyclic: an x-face has (t1, t2) = (y, z), a
/// y-face (z, x) and a z-face (x, y).
template <Number T>
struct Tangent {
  T t1, t2;

  friend UCT_KERNEL Tangent operator+(const Tangent& a, const Tangent& b) {
    return {a.t1 + b.t1, a.t2 + b.t2};
  }
  friend UCT_KERNEL Tangent operator-(const Tangent& a, const Tangent& b) {
    return {a.t1 - b.t1, a.t2 - b.t2};
  }
  friend UCT_KERNEL Tangent operator*(T s, const Tangent& a) { return {s * a.t1, s * a.t2}; }
};

template <Number T>
UCT_KERNEL T dot(const Tangent<T>& a, const Tangent<T>& b) {
  return a.t1 * b.t1 + a.t2 * b.t2;
}

template <Number T>
UCT_KERNEL Tangent<T> select(MaskOf<T> condition, const Tangent<T>& a, const Tangent<T>& b) {
  return {select(condition, a.t1, b.t1), select(condition, a.t2, b.t2)};
}

/// Primitive variables on one side of a face. The normal field belongs to the face itself.
template <Number T>
struct FaceState {
  T rho, vn;
  Tangent<T> vt;
  T p;
  Tangent<T> bt;
};

template <Number T>
UCT_KERNEL FaceState<T> select(MaskOf<T> condition, const FaceState<T>& a, const FaceState<T>& b) {
  return {select(condition, a.rho, b.rho), select(condition, a.vn, b.vn),
          select(condition, a.vt, b.vt), select(condition, a.p, b.p),
          select(condition, a.bt, b.bt)};
}

/// The cell `w` as seen from a face normal to `axis`.
template <Number T>
UCT_KERNEL FaceState<T> face_state(const Primitive<T>& w, int axis) {
  if (axis == 0) return {w.rho, w.vx, {w.vy, w.vz}, w.p, {w.by, w.bz}};
  if (axis == 1) return {w.rho, w.vy, {w.vz, w.vx}, w.p, {w.bz, w.bx}};
  return {w.rho, w.vz, {w.vx, w.vy}, w.p, {w.bx, w.by}};
}

/// Conserved variables in the axes of a face.
template <Number T>
struct FaceConserved {
  T rho, mn;
  Tangent<T> mt;
  T energy;
  Tangent<T> bt;

  friend UCT_KERNEL FaceConserved operator+(const FaceConserved& a, const FaceConserved& b) {
    return {a.rho + b.rho, a.mn + b.mn, a.mt + b.mt, a.energy + b.energy, a.bt + b.bt};
  }
  friend UCT_KERNEL FaceConserved operator-(const FaceConserved& a, const FaceConserved& b) {
    return {a.rho - b.rho, a.mn - b.mn, a.mt - b.mt, a.energy - b.energy, a.bt - b.bt};
  }
  friend UCT_KERNEL FaceConserved operator*(T s, const FaceConserved& a) {
    return {s * a.rho, s * a.mn, s * a.mt, s * a.energy, s * a.bt};
  }
};

/// The flux of each conserved variable through a face: `flux.rho` is the mass flux.
template <Number T>
using Flux = FaceConserved<T>;

template <Number T>
UCT_KERNEL Flux<T> select(MaskOf<T> condition, const Flux<T>& a, const Flux<T>& b) {
  return {select(condition, a.rho, b.rho), select(condition, a.mn, b.mn),
          select(condition, a.mt, b.mt), select(condition, a.energy, b.energy),
          select(condition, a.bt, b.bt)};
}

/// The two states that meet at a face, and the staggered field `bn` through it.
template <Number T>
struct RiemannProblem {
  FaceState<T> left, right;
  T bn;
};

/// A policy is a small value, so it can be copied to every thread or to a device.
template <class P>
concept Policy = std::is_class_v<P> && std::is_trivially_copyable_v<P>;

/// An aggregate of numbers `T`, nested or empty. The integrator stores one row per number.
template <class R, class T>
concept RecordOf = Number<T> && std::is_aggregate_v<R> && std::is_trivially_copyable_v<R> &&
                   (std::is_empty_v<R> || sizeof(R) % sizeof(T) == 0);

/// The record of a policy that needs none.
template <Number T>
struct Nothing {};

namespace detail {
template <class Record, Number T>
inline constexpr int numbers_in = std::is_empty_v<Record> ? 0 : sizeof(Record) / sizeof(T);
}  // namespace detail

}  // namespace uct
