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

/// A_n ∂W/∂n in ∂W/∂t + Σ A_n ∂W/∂n = 0, for the slope `s` along the axis `n`.
template <Number T>
UCT_KERNEL Primitives<T> transport(const Medium<T>& medium, const Primitives<T>& s, int n) {
  const auto& [w, modulus, volume] = medium;
  const int t1 = next_axis(n);
  const int t2 = next_axis(n, 2);
  const T vn = w.v(n);
  Primitives<T> rate;
  rate.each[component::density] = vn * s.rho() + w.rho() * s.v(n);
  rate.each[component::energy] = vn * s.p() + modulus * s.v(n);
  rate.each[component::momentum(n)] =
      vn * s.v(n) + volume * (s.p() + (w.b(t1) * s.b(t1) + w.b(t2) * s.b(t2)));
  rate.each[component::field(n)] = vn * s.b(n);
  unrolled<2>([&](int turn) UCT_INLINED {
    const int t = turn == 0 ? t1 : t2;
    rate.each[component::momentum(t)] = vn * s.v(t) - (volume * w.b(n)) * s.b(t);
    rate.each[component::field(t)] = vn * s.b(t) + (w.b(t) * s.v(n) - w.b(n) * s.v(t));
  });
  return rate;
}

/// The same for the lines along `b`, where they diverge along `a` at a unit rate.
template <Number T>
UCT_KERNEL Primitives<T> turning(const Medium<T>& medium, int a, int b) {
  const auto& [w, modulus, volume] = medium;
  const int third = 3 - a - b;
  Primitives<T> rate;
  rate.each[component::density] = w.rho() * w.v(a);
  rate.each[component::energy] = modulus * w.v(a);
  rate.each[component::momentum(a)] = volume * square(w.b(b)) - square(w.v(b));
  rate.each[component::momentum(b)] = w.v(b) * w.v(a) - volume * (w.b(b) * w.b(a));
  rate.each[component::momentum(third)] = T(0);
  rate.each[component::field(a)] = w.b(a) * w.v(a);
  rate.each[component::field(b)] = w.b(a) * w.v(b);
  rate.each[component::field(third)] = w.b(third) * w.v(a);
  return rate;
}

/// The change of a cell over half a step, and how far its face states dip below its centre.
template <Number T>
struct Forecast {
  Primitives<T> change;
  T density_dip, pressure_dip;
};

/// Steps 1 and 3. `cell` has `value(n)`, `stencil(n, axis)` and `face_difference(axis)`, and is
/// given each half slope by `keep(n, axis, half_slope)`.
template <bool Uniform, Number T, PiecewiseLinear R, class Cell>
UCT_KERNEL Forecast<T> forecast(const R& linear, const HalfStep<RealOf<T>>& step, Index3 at,
                                const Cell& cell, T modulus) {
  constexpr int count = component::scalar(0);
  Medium<T> medium{{}, modulus, 1 / cell.value(component::density)};
  unrolled<count>([&](int n) UCT_INLINED { medium.w.each[n] = cell.value(n); });
  Forecast<T> result;
  unrolled<3>([&](int axis) UCT_INLINED {
    if (axis > 0 && axis >= step.dimensions) return;
    const auto along = axis_of<Uniform, T>(step.metric, axis, at);
    Primitives<T> slope;
    unrolled<count>([&](int n) UCT_INLINED {
      if (n == component::field(axis)) {
        // With this slope the three add up to div B, so a flow along z makes no Bz.
        slope.each[n] = cell.face_difference(axis) / 2;
      } else {
        slope.each[n] = along.half_slope(linear, cell.stencil(n, axis));
        cell.keep(n, axis, slope.each[n]);
      }
    });
    const Primitives<T> rate = transport(medium, slope, axis);
    const T scale = -step.template scale<Uniform, T>(axis, at);
    unrolled<count>([&](int n) UCT_INLINED {
      result.change.each[n] =
          axis == 0 ? scale * rate.each[n] : result.change.each[n] + scale * rate.each[n];
    });
    const auto deepest = [&](T& dip, T half_slope) {
      dip = axis == 0 ? along.dip(half_slope) : max(dip, along.dip(half_slope));
    };
    deepest(result.density_dip, slope.rho());
    deepest(result.pressure_dip, slope.p());
  });
  if constexpr (!Uniform) {
    unrolled<3>([&](int pair) UCT_INLINED {
      const int a = pair / 2;
      const int b = pair == 0 ? 1 : 2;
      if (!step.is_curved || a >= step.dimensions) return;
      const Primitives<T> rate = turning(medium, a, b);
      const T curvature = step.template curvature<T>(a, b, at);
      unrolled<count>([&](int n) UCT_INLINED {
        result.change.each[n] = result.change.each[n] - curvature * rate.each[n];
      });
    });
  }
  return result;
}

/// The centred field of step 3 is more accurate than the mean of the faces of step 2. So where the
/// half step is `given`, it keeps its own `change`, and adds what others have done to those faces.
template <Number T>
UCT_KERNEL T given_field_change(T change, T given, T predicted_faces) {
  return change + (given - predicted_faces);
}

/// Where a predicted face state would have no density or pressure. Such a cell keeps its old state
/// and no slopes, which is Godunov's scheme.
template <Number T>
UCT_KERNEL MaskOf<T> prediction_fails(T rho, T p, T density_dip, T pressure_dip, T least_pressure) {
  return !(rho - density_dip > T(0) && p - pressure_dip > least_pressure);
}

/// The same for a passive scalar, with the range of the cell and its neighbours.
template <Number T>
struct ScalarForecast {
  T change, least, greatest;

  /// The flow across a face's own axis can push its state out of that range.
  [[nodiscard]] UCT_KERNEL EdgeValues<T> bounded(const EdgeValues<T>& states) const {
    return {clamp(states.minus, least, greatest), clamp(states.plus, least, greatest)};
  }
};

template <bool Uniform, Number T, PiecewiseLinear R, class Cell>
UCT_KERNEL ScalarForecast<T> forecast_scalar(const R& linear, const HalfStep<RealOf<T>>& step,
                                             Index3 at, const Cell& cell, int n) {
  ScalarForecast<T> result{T(0), cell.value(n), cell.value(n)};
  unrolled<3>([&](int axis) UCT_INLINED {
    if (axis >= step.dimensions) return;
    const Stencil<T, 1> q = cell.stencil(n, axis);
    const T slope = axis_of<Uniform, T>(step.metric, axis, at).half_slope(linear, q);
    cell.keep(n, axis, slope);
    const T scale = step.template scale<Uniform, T>(axis, at);
    result = {result.change - scale * (cell.value(component::momentum(axis)) * slope),
              min(result.least, min(q[-1], q[1])), max(result.greatest, max(q[-1], q[1]))};
  });
  return result;
}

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
