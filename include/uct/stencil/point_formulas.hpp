// The formulas of a stage that belong to no policy. The sweep and the device stage share them.
#pragma once

#include <uct/eos/mhd.hpp>
#include <uct/grid/metric.hpp>
#include <uct/reconstruction/linear.hpp>
#include <uct/riemann/davis_fan.hpp>
#include <uct/stencil/stencils.hpp>

namespace uct::detail {

/// Σ (abs(v) + cf)/Δ over the axes of the grid. Along an ignorable one, `per_length` is
/// the curvature or zero, and only the flow counts.
template <EquationOfState Eos, Number T>
UCT_KERNEL T signal_rate(const Eos& eos, const Primitive<T>& w, int dimensions,
                         const T* per_length) {
  const auto along = [&](int axis, T vn, T bn) {
    return (abs(vn) + fast_speed(eos, face_state(w, axis), bn)) * per_length[axis];
  };
  T rate = along(0, w.vx, w.bx);
  rate = rate + (dimensions > 1 ? along(1, w.vy, w.by) : abs(w.vy) * per_length[1]);
  return rate + (dimensions > 2 ? along(2, w.vz, w.bz) : abs(w.vz) * per_length[2]);
}

/// ρ v² + p + B²/2 − B², for the components along an ignorable angle.
template <Number T>
UCT_KERNEL T hoop_stress(const FaceState<T>& w, T bn) {
  return w.rho * square(w.vn) + (w.p + (dot(w.bt, w.bt) - square(bn)) / 2);
}

/// Of one cell, or of a batch along x. `at(row, offset)` reads the table of the axis.
template <Number T, int Radius, std::invocable<int, int> At>
UCT_KERNEL Spacing<T, Radius> spacing_from(const At& at) {
  Spacing<T, Radius> spacing{{},
                             at(metric_row::minus, 0),
                             at(metric_row::plus, 0),
                             at(metric_row::reach_behind, 0),
                             at(metric_row::reach_ahead, 0)};
  for (int n = 0; n < 2 * Radius; ++n) {
    spacing.per_gap[n] = n == Radius - 1 ? at(metric_row::gap_behind, 0)
                         : n == Radius
                             ? at(metric_row::gap_ahead, 0)
                             : at(metric_row::width, 0) * at(metric_row::per_gap, n + 1 - Radius);
  }
  return spacing;
}

/// The fan of an emf under a solver that has another kind of fan.
template <class Fan, class... Arguments>
concept DiffersUnshared = requires(const Arguments&... arguments) {
  { Fan::unshared(arguments...) } -> std::same_as<Fan>;
};

template <class Fan, bool Unshared, class... Arguments>
UCT_KERNEL Fan make_fan(const Arguments&... arguments) {
  if constexpr (Unshared) {
    return Fan::unshared(arguments...);
  } else {
    return Fan::of(arguments...);
  }
}

/// Other fans that the first numbers of `Fan` also are, or else itself.
template <class Fan, Number T>
using OuterFan = std::conditional_t<std::derived_from<Fan, DavisFan<T>>, DavisFan<T>, Fan>;

template <class Fan>
struct PlainFanOf {
  using Type = Fan;
};
template <class Fan>
  requires std::derived_from<Fan, typename Fan::Plain>
struct PlainFanOf<Fan> {
  using Type = typename Fan::Plain;
};
template <class Fan>
using PlainFan = typename PlainFanOf<Fan>::Type;

/// Clips the face states of a scalar to TVD bounds. Then a stage makes no new extremum, unless it
/// drains over half of a cell.
template <Number T>
UCT_KERNEL EdgeValues<T> bounded_face_states(const EdgeValues<T>& states, const Stencil<T, 1>& q) {
  const T most = minmod(q[0] - q[-1], q[1] - q[0]);
  const auto bound = [&](T end, T farthest) {
    return clamp(end, min(q[0], farthest), max(q[0], farthest));
  };
  return {bound(states.minus, q[0] - most), bound(states.plus, q[0] + most)};
}

/// Passive scalars ride the mass flux, from its upwind side.
template <Number T>
UCT_KERNEL T scalar_flux(T mass_flux, T left, T right) {
  return mass_flux * select(mass_flux >= T(0), left, right);
}

/// Mass fractions are scaled by the `sum` of their upwind states, so that their fluxes sum to that
/// of the mass (Plewa & Müller 1999).
template <Number T>
UCT_KERNEL T flux_per_fraction(T mass_flux, T sum) {
  return mass_flux / select(sum > T(0), sum, T(1));
}

/// base + weight (input − base + dt L), where `lost` is −dt L.
template <Number T>
UCT_KERNEL T runge_kutta_sum(T base, T input, T lost, T weight) {
  return base + weight * ((input - base) - lost);
}

}  // namespace uct::detail
