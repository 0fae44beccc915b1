// The formulas of MUSCL-Hancock (van Leer 1984; Fromang, Hennebelle & Teyssier 2006). From the
// state at the start of a step, with W the primitives and b the field on faces:
//
//   1. Take limited slopes of W.
//   2. Advance b by Δt/2, with the emf −v̄ × b̄ of the means round each edge.
//   3. Advance W by Δt/2, with the primitive equations along all axes.
//   4. Solve each face once, between W½ ± the slopes of step 1, with the normal field b½.
//   5. Compose the emf as in any stage, but from b½ ± the slopes of the old b. Slopes of b½ would
//      lower the stable Courant number by a fifth.
// NOLINTBEGIN(*-avoid-c-arrays): std::array is not device code
#pragma once

#include <uct/stencil/plain_views.hpp>
#include <uct/stencil/point_formulas.hpp>

namespace uct::detail {

/// One axis of a cell on a uniform grid.
template <Number T>
struct EvenAxis {
  template <PiecewiseLinear R>
  UCT_KERNEL T half_slope(const R& linear, const Stencil<T, 1>& q) const {
    return linear.half_slope(q);
  }
  [[nodiscard]] UCT_KERNEL EdgeValues<T> states(T centre, T half_slope) const {
    return {centre - half_slope, centre + half_slope};
  }
  /// How far the lower of the two face states lies below the centre.
  [[nodiscard]] UCT_KERNEL T dip(T half_slope) const { return abs(half_slope); }
};

/// The same on any other grid.
template <Number T>
struct UnevenAxis {
  Spacing<T, 1> spacing;

  template <PiecewiseLinear R>
  UCT_KERNEL T half_slope(const R& linear, const Stencil<T, 1>& q) const {
    return linear.half_slope(q, spacing);
  }
  [[nodiscard]] UCT_KERNEL EdgeValues<T> states(T centre, T half_slope) const {
    return {centre - spacing.minus * half_slope, centre + spacing.plus * half_slope};
  }
  [[nodiscard]] UCT_KERNEL T dip(T half_slope) const {
    return max(spacing.minus * half_slope, -(spacing.plus * half_slope));
  }
};

template <bool Uniform, Number T>
UCT_KERNEL auto axis_of(const Metric<RealOf<T>>& metric, int axis, Index3 cell) {
  if constexpr (Uniform) {
    return EvenAxis<T>{};
  } else {
    return UnevenAxis<T>{spacing_from<T, 1>(
        [&](int row, int /*offset*/) { return metric.template along<T>(axis, row, cell); })};
  }
}

/// The lengths of a block's cells, and the time that the predictor spans, which is half a step.
template <Precision Real>
struct HalfStep {
  Metric<Real> metric;
  int dimensions = 1;
  bool is_curved = false;
  Real time = 0;
  Real per_half_width[3]{};  // times `time`, on a uniform grid

  HalfStep() = default;
  HalfStep(const GridView& grid, double half_dt)
      : metric(grid.metric<Real>()),
        dimensions(grid.dimensions()),
        is_curved(grid.geometry() != Geometry::cartesian),
        time(static_cast<Real>(half_dt)) {
    for (int axis = 0; axis < 3; ++axis)
      per_half_width[axis] = static_cast<Real>(2 * half_dt / grid.spacing()[axis]);
  }

  /// What turns a half slope into the gradient times the time.
  template <bool Uniform, Number T>
  [[nodiscard]] UCT_KERNEL T scale(int axis, Index3 cell) const {
    if constexpr (Uniform) return T(per_half_width[axis]);
    return metric.template product<T>(across(axis).with(axis, metric_row::per_width), cell,
                                      2 * time);
  }
  /// The time, times the rate (∂h_b/∂x_a)/(h_a h_b) at which the lines along `b` diverge along `a`.
  template <Number T>
  [[nodiscard]] UCT_KERNEL T curvature(int a, int b, Index3 cell) const {
    return metric.template product<T>(across(a).with(a, of(metric_row::inner_bend, b)), cell, time);
  }

 private:
  static UCT_KERNEL Weight across(int axis) {
    return Weight(of(metric_row::inner_per_scale, axis));
  }
};

/// Primitive variables, in the order of `component`.
template <Number T>
struct Primitives {
  T each[component::scalar(0)];

  [[nodiscard]] UCT_KERNEL T rho() const { return each[component::density]; }
  [[nodiscard]] UCT_KERNEL T p() const { return each[component::energy]; }
  [[nodiscard]] UCT_KERNEL T v(int axis) const { return each[component::momentum(axis)]; }
  [[nodiscard]] UCT_KERNEL T b(int axis) const { return each[component::field(axis)]; }
};

/// What the primitive equations need of a cell besides its slopes.
template <Number T>
struct Medium {
  Primitives<T> w;
  T modulus, volume;  // ρa² and 1/ρ
};

/// Component `n` of A ∂W/∂x in ∂W/∂t + Σ A ∂W/∂x = 0, for the slope `s` along `axis`.
template <Number T>
UCT_KERNEL T transport(const Medium<T>& medium, const Primitives<T>& s, int axis, int n) {
  const auto& [w, modulus, volume] = medium;
  const int t1 = next_axis(axis);
  const int t2 = next_axis(axis, 2);
  const T advection = w.v(axis) * s.each[n];
  if (n == component::density) return advection + w.rho() * s.v(axis);
  if (n == component::energy) return advection + modulus * s.v(axis);
  if (n == component::momentum(axis))
    return advection + volume * (s.p() + (w.b(t1) * s.b(t1) + w.b(t2) * s.b(t2)));
  if (n == component::field(axis)) return advection;
  const int t = n == component::momentum(t1) || n == component::field(t1) ? t1 : t2;
  if (n < component::energy) return advection - (volume * w.b(axis)) * s.b(t);
  return advection + (w.b(t) * s.v(axis) - w.b(axis) * s.v(t));
}

/// The same for the lines along `b`, where they diverge along `a` at a unit rate.
template <Number T>
UCT_KERNEL T turning(const Medium<T>& medium, int a, int b, int n) {
  const auto& [w, modulus, volume] = medium;
  if (n == component::energy) return modulus * w.v(a);
  if (n == component::momentum(a)) return volume * square(w.b(b)) - square(w.v(b));
  if (n == component::momentum(b)) return w.v(b) * w.v(a) - volume * (w.b(b) * w.b(a));
  if (n == component::momentum(3 - a - b)) return T(0);
  if (n == component::field(b)) return w.b(a) * w.v(b);
  return w.each[n] * w.v(a);
}

/// Steps 1 and 3 for one cell, or for a batch. `cell` has `value(n)`, `stencil(n, axis)` and
/// `face_difference(axis)`.
template <Number T, int Dimensions, bool Uniform>
class Forecast {
 public:
  template <PiecewiseLinear R, class Cell>
  UCT_KERNEL Forecast(const R& linear, const HalfStep<RealOf<T>>& step, Index3 at, const Cell& cell,
                      T modulus) {
    unrolled<Dimensions>([&](int axis) UCT_INLINED {
      axes_[axis] = axis_of<Uniform, T>(step.metric, axis, at);
      scales_[axis] = step.template scale<Uniform, T>(axis, at);
    });
    unrolled<count>([&](int n) UCT_INLINED {
      medium_.w.each[n] = cell.value(n);
      unrolled<Dimensions>([&](int axis) UCT_INLINED {
        // With these slopes the field has no divergence, so a flow along z makes no Bz.
        slopes_[axis].each[n] = n == component::field(axis)
                                    ? cell.face_difference(axis) / 2
                                    : axes_[axis].half_slope(linear, cell.stencil(n, axis));
      });
    });
    medium_.modulus = modulus;
    medium_.volume = 1 / medium_.w.rho();
    if constexpr (!Uniform) {
      is_curved_ = step.is_curved;
      unrolled<pairs>([&](int pair) UCT_INLINED {
        curvatures_[pair] = step.template curvature<T>(pair / 2, pair == 0 ? 1 : 2, at);
      });
    }
  }

  /// What variable `n` loses over the half step.
  [[nodiscard]] UCT_KERNEL T loss(int n) const {
    T sum;
    unrolled<Dimensions>([&](int axis) UCT_INLINED {
      const T term = scales_[axis] * transport(medium_, slopes_[axis], axis, n);
      sum = axis == 0 ? term : sum + term;
    });
    if constexpr (!Uniform) {
      if (!is_curved_) return sum;
      unrolled<pairs>([&](int pair) UCT_INLINED {
        sum = sum + curvatures_[pair] * turning(medium_, pair / 2, pair == 0 ? 1 : 2, n);
      });
    }
    return sum;
  }

  /// Its face states along `axis`, if its centre is then `half`.
  [[nodiscard]] UCT_KERNEL EdgeValues<T> states(int n, int axis, T half) const {
    return axes_[axis].states(half, slopes_[axis].each[n]);
  }

  /// Where a face state would have no density or pressure. Such a cell must keep its old state and
  /// no slopes, which is Godunov's scheme.
  [[nodiscard]] UCT_KERNEL MaskOf<T> fails(T rho, T p, T least_pressure) const {
    const auto lowest = [&](int n, T half) UCT_INLINED {
      T dip;
      unrolled<Dimensions>([&](int axis) UCT_INLINED {
        const T own = axes_[axis].dip(slopes_[axis].each[n]);
        dip = axis == 0 ? own : max(dip, own);
      });
      return half - dip;
    };
    return !(lowest(component::density, rho) > T(0) &&
             lowest(component::energy, p) > least_pressure);
  }

 private:
  static constexpr int count = component::scalar(0);
  static constexpr int pairs = Dimensions == 1 ? 2 : 3;  // of axes: 01, 02 and 12

  Medium<T> medium_;
  Primitives<T> slopes_[Dimensions];
  std::conditional_t<Uniform, EvenAxis<T>, UnevenAxis<T>> axes_[Dimensions];
  T scales_[Dimensions], curvatures_[pairs];
  bool is_curved_ = false;
};

/// What other terms do to a cell's prediction.
enum class Amendment {
  none,
  /// They add to the change of each variable.
  adds,
  /// The half step is given. That sets the change, but for a field on faces: see `given_change`.
  overrules,
};

/// The change of variable `n`, from the predictor's own `loss` and what is `added`.
template <Number T>
UCT_KERNEL T amended_change(Amendment amendment, int n, int dimensions, T loss, T added) {
  const bool is_on_faces = n >= component::field(0) && n < component::field(dimensions);
  return amendment == Amendment::overrules && !is_on_faces ? added : added - loss;
}

/// The centred field of step 3 is more accurate than the mean of the faces of step 2. So where the
/// half step is `given`, it keeps its own change, and adds what others have done to those faces.
template <Number T>
UCT_KERNEL T given_change(T added, T given, T mean_of_predicted_faces) {
  return added + (given - mean_of_predicted_faces);
}

/// The same as `Forecast`, for the passive scalar that is component `n`.
template <Number T, bool Uniform>
class ScalarForecast {
 public:
  template <PiecewiseLinear R, class Cell>
  UCT_KERNEL ScalarForecast(const R& linear, const HalfStep<RealOf<T>>& step, Index3 at,
                            const Cell& cell, int n)
      : least_(cell.value(n)), greatest_(least_) {
    unrolled<3>([&](int axis) UCT_INLINED {
      if (axis >= step.dimensions) return;
      const Stencil<T, 1> q = cell.stencil(n, axis);
      axes_[axis] = axis_of<Uniform, T>(step.metric, axis, at);
      slopes_[axis] = axes_[axis].half_slope(linear, q);
      loss_ = loss_ + step.template scale<Uniform, T>(axis, at) *
                          (cell.value(component::momentum(axis)) * slopes_[axis]);
      least_ = min(least_, min(q[-1], q[1]));
      greatest_ = max(greatest_, max(q[-1], q[1]));
    });
  }

  [[nodiscard]] UCT_KERNEL T loss() const { return loss_; }
  /// The flow along a face can push its state out of the range of the neighbours, so it is clipped.
  [[nodiscard]] UCT_KERNEL EdgeValues<T> states(int axis, T half) const {
    const auto [minus, plus] = axes_[axis].states(half, slopes_[axis]);
    return {clamp(minus, least_, greatest_), clamp(plus, least_, greatest_)};
  }

 private:
  T least_, greatest_, loss_ = 0;
  std::conditional_t<Uniform, EvenAxis<T>, UnevenAxis<T>> axes_[3]{};
  T slopes_[3]{};
};

/// Step 2, for an edge along z. Each pair of cells lies across a diagonal, so that the sums keep
/// their mirror symmetry. `cell(n, i, j)` is a primitive and `face(axis, i, j)` a field, at so many
/// steps along the next two axes from the edge's own index.
template <Number T, std::invocable<int, int, int> Cell, std::invocable<int, int, int> Face>
UCT_KERNEL T centred_emf(int axis, const Cell& cell, const Face& face) {
  const int x = next_axis(axis);
  const int y = next_axis(axis, 2);
  const auto sum = [&](int n) -> T {
    return (cell(n, -1, -1) + cell(n, 0, 0)) + (cell(n, -1, 0) + cell(n, 0, -1));
  };
  return (sum(component::momentum(y)) * (face(x, 0, -1) + face(x, 0, 0)) -
          sum(component::momentum(x)) * (face(y, -1, 0) + face(y, 0, 0))) /
         8;
}

/// Gravity, curvature and friction at a wall are not mirrored in its ghosts, so the predictor would
/// open it. Where the `ghost` mirrors the `cell`, this gives the mirror image of the cell's `state`
/// on the face between them, and elsewhere the ghost's `own`.
template <Precision Real>
UCT_KERNEL FaceState<Real> state_beyond_mirror(const FaceState<Real>& cell,
                                               const FaceState<Real>& ghost,
                                               const FaceState<Real>& state,
                                               const FaceState<Real>& own) {
  if (ghost.rho != cell.rho || ghost.vn != -cell.vn || abs(ghost.vt.t1) != abs(cell.vt.t1) ||
      abs(ghost.vt.t2) != abs(cell.vt.t2))
    return own;
  const auto like = [](Tangent<Real> value, Tangent<Real> within, Tangent<Real> beyond) {
    return Tangent<Real>{flip_sign(flip_sign(value.t1, within.t1), beyond.t1),
                         flip_sign(flip_sign(value.t2, within.t2), beyond.t2)};
  };
  return {state.rho, -state.vn, like(state.vt, cell.vt, ghost.vt), state.p,
          like(state.bt, cell.bt, ghost.bt)};
}

}  // namespace uct::detail
// NOLINTEND(*-avoid-c-arrays)
