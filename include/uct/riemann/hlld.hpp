#pragma once

#include <uct/riemann/hll_fallback.hpp>
#include <uct/riemann/hlld_fan.hpp>

namespace uct {

namespace detail {

/// Every state in the fan obeys the jump conditions, so we find the one that lies on the face and
/// take its flux. Sums pair left with right, so that mirror symmetry survives rounding.
struct HlldCore {
  template <Number T>
  using Fan = HlldFan<T>;

  template <EquationOfState Eos, Number T>
  UCT_KERNEL FluxAttempt<T> attempt(const Eos& eos, const RiemannProblem<T>& problem,
                                    const HlldFan<T>& fan) const {
    const auto& [l, r, bn] = problem;
    const MaskOf<T> merged = waves_merge<Eos>(fan, bn);
    const Transverse<T> inner = between_alfven_waves(problem, fan);

    // The upwind side. Where its fast wave does not reach the face, the jumps below are zero.
    const MaskOf<T> from_left = fan.contact >= T(0);
    const MaskOf<T> reached = fan.left < T(0) && fan.right > T(0);
    const MaskOf<T> central = fan.alfven_left(bn) < T(0) && fan.alfven_right(bn) > T(0);
    const FaceState<T> w = select(from_left, l, r);
    const T p = eos.pressure(w.rho, w.p);
    const T magnetic = dot(w.bt, w.bt) / 2;
    const T un = select(reached, fan.contact, w.vn);
    const T pt = select(reached, fan.pressure, p + magnetic);

    // Behind that wave: Miyoshi & Kusano's equations 43 to 47.
    const T speed = select(from_left, fan.left, fan.right);
    const T compression = (un - w.vn) / (speed - un);
    const T swept = fan.swept(w, speed);
    const T inertia = swept * (speed - un);
    const T strength = (un - w.vn) / max(inertia - square(bn), T(closest) * inertia);
    const T growth = 1 + swept * strength;

    const Tangent<T> vt = select(central, inner.vt, w.vt - (bn * strength) * w.bt);
    const Tangent<T> bt = select(central, inner.bt, growth * w.bt);
    const T mass = (w.rho + compression * w.rho) * un;
    Flux<T> flux{mass, mass * un + (pt - square(bn) / 2), mass * vt - bn * bt, T(0),
                 un * bt - bn * vt};
    if constexpr (Eos::has_energy) {
      // Their equations 48 and 63 as a Hugoniot relation: only the fast wave heats the gas.
      const T heat = eos.internal_energy(w.rho, w.p);
      const T heating = compression * (heat + (p + pt) / 2 + (T(0.5) - growth) * magnetic);
      flux.energy = (heat + heating + pt + dot(bt, bt) / 2) * un +
                    (square(un) + dot(vt, vt)) * (mass / 2) - bn * dot(vt, bt);
    }
    return {flux, merged};
  }

 private:
  /// How near an Alfvén wave may come to a fast wave, where the state between them is singular.
  static constexpr double closest = 1e-4;

  template <Number T>
  struct Transverse {
    Tangent<T> vt, bt;
  };

  template <EquationOfState Eos, Number T>
  static UCT_KERNEL MaskOf<T> waves_merge(const HlldFan<T>& fan, T bn) {
    const T gap_l = fan.alfven_left(bn) - fan.left;
    const T gap_r = fan.right - fan.alfven_right(bn);
    if constexpr (Eos::has_energy) {
      return gap_l < T(closest) * (fan.contact - fan.left) ||
             gap_r < T(closest) * (fan.right - fan.contact);
    } else {
      return min(gap_l, gap_r) < T(closest) * (fan.right - fan.left);
    }
  }

  /// Their equations 59 to 62, by way of the Elsässer variables vt ∓ sign(Bn) Bt/√ρ* that the
  /// left and the right Alfvén wave leave unchanged.
  template <Number T>
  static UCT_KERNEL Transverse<T> between_alfven_waves(const RiemannProblem<T>& problem,
                                                       const HlldFan<T>& fan) {
    const auto& [l, r, bn] = problem;
    const T per_field_l = flip_sign(fan.alfven_per_field_left, bn);
    const T per_field_r = flip_sign(fan.alfven_per_field_right, bn);
    const T gain_l = 1 + (fan.contact - l.vn) / ((fan.left - fan.contact) - bn * per_field_l);
    const T gain_r = 1 + (fan.contact - r.vn) / ((fan.right - fan.contact) + bn * per_field_r);
    const Tangent<T> z_l = l.vt - (gain_l * per_field_l) * l.bt;
    const Tangent<T> z_r = r.vt + (gain_r * per_field_r) * r.bt;
    const T per_sum = 1 / (per_field_l + per_field_r);
    return {(per_field_r * per_sum) * z_l + (per_field_l * per_sum) * z_r, per_sum * (z_r - z_l)};
  }
};

}  // namespace detail

/// The five-wave flux of Miyoshi & Kusano (2005), and of Mignone (2007) for an isothermal gas.
using Hlld = WithHllFallback<detail::HlldCore>;

}  // namespace uct
