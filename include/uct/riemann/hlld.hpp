#pragma once

#include <uct/riemann/hll_fallback.hpp>
#include <uct/riemann/hlld_fan.hpp>

namespace uct {

namespace detail {

/// Every state in the fan obeys the jump conditions, so we pick the one that lies on the face and
/// build a single flux from it. Sums pair left with right, so that mirror symmetry survives
/// rounding.
struct HlldCore {
  template <Number T>
  using Fan = HlldFan<T>;

  template <EquationOfState Eos, Number T>
  UCT_KERNEL FluxAttempt<T> attempt(const Eos& eos, const RiemannProblem<T>& problem,
                                    const HlldFan<T>& fan) const {
    const auto& [l, r, bn] = problem;
    const MaskOf<T> merged = waves_merge<Eos>(fan, bn);
    const T swept_l = fan.swept(l, fan.left);
    const T swept_r = fan.swept(r, fan.right);
    const Transverse<T> star_l = behind_fast_wave(l, bn, fan.left, fan.contact, swept_l, merged);
    const Transverse<T> star_r = behind_fast_wave(r, bn, fan.right, fan.contact, swept_r, merged);

    const MaskOf<T> from_left = fan.contact >= T(0);
    const MaskOf<T> central = fan.alfven_left(bn) < T(0) && fan.alfven_right(bn) > T(0);
    const Transverse<T> star = pick(from_left, star_l, star_r);
    const auto [vt, bt] = pick(central, between_alfven_waves(star_l, star_r, bn, fan), star);

    // Total pressure less Bn²/2, as the jump conditions give it from either side.
    const T pt_l = eos.pressure(l.rho, l.p) + dot(l.bt, l.bt) / 2;
    const T pt_r = eos.pressure(r.rho, r.p) + dot(r.bt, r.bt) / 2;
    const T un = fan.contact;
    const T tension = square(bn) / 2;
    Flux<T> result{};
    if constexpr (Eos::has_energy) {
      const T pt = ((pt_l + swept_l * (un - l.vn)) + (pt_r + swept_r * (un - r.vn))) / 2;
      const FaceState<T> w = select(from_left, l, r);
      const T speed = select(from_left, fan.left, fan.right);
      const T per_gap = 1 / (speed - un);
      const T rho = w.rho * (speed - w.vn) * per_gap;
      // Energies leave out Bn²/2 too: its terms cancel in the flux.
      const T energy = to_conserved(eos, w, T(0)).energy;
      const T vb_star = dot(star.vt, star.bt);
      const T vb = dot(vt, bt);
      const T energy_star =
          ((speed - w.vn) * energy + (pt * un - select(from_left, pt_l, pt_r) * w.vn) +
           bn * (dot(w.vt, w.bt) - vb_star)) *
          per_gap;
      const T root_rho =
          rho * select(from_left, fan.alfven_per_field_left, fan.alfven_per_field_right);
      const T across_alfven = flip_sign(root_rho * (vb - vb_star), bn) * abs(un);
      result.rho = rho * un;
      result.mn = result.rho * un + (pt - tension);
      result.energy = (energy_star + pt) * un + across_alfven - bn * vb;
    } else {
      const T per_width = 1 / (fan.right - fan.left);
      result.rho = (swept_r - swept_l) * per_width * un;
      result.mn =
          (fan.right * (pt_l - swept_l * l.vn) - fan.left * (pt_r - swept_r * r.vn)) * per_width -
          tension;
    }
    result.mt = result.rho * vt - bn * bt;
    result.bt = un * bt - bn * vt;

    // HLL is the upwind flux when no wave crosses the face, so it serves both rare cases.
    return {result, merged || fan.left >= T(0) || fan.right <= T(0)};
  }

 private:
  template <Number T>
  struct Transverse {
    Tangent<T> vt, bt;
  };

  template <Number T>
  static UCT_KERNEL Transverse<T> pick(MaskOf<T> first, const Transverse<T>& a,
                                       const Transverse<T>& b) {
    return {select(first, a.vt, b.vt), select(first, a.bt, b.bt)};
  }

  /// The starred states are singular where an Alfvén wave catches up with a fast wave.
  template <EquationOfState Eos, Number T>
  static UCT_KERNEL MaskOf<T> waves_merge(const HlldFan<T>& fan, T bn) {
    const T closest(1e-4);
    const T gap_l = fan.alfven_left(bn) - fan.left;
    const T gap_r = fan.right - fan.alfven_right(bn);
    if constexpr (Eos::has_energy) {
      return gap_l < closest * (fan.contact - fan.left) ||
             gap_r < closest * (fan.right - fan.contact);
    } else {
      return min(gap_l, gap_r) < closest * (fan.right - fan.left);
    }
  }

  /// Miyoshi & Kusano's equations 44 to 47.
  template <Number T>
  static UCT_KERNEL Transverse<T> behind_fast_wave(const FaceState<T>& w, T bn, T speed, T contact,
                                                   T swept, MaskOf<T> merged) {
    const T inertia = swept * (speed - contact);
    const T strength = (contact - w.vn) / select(merged, inertia, inertia - square(bn));
    return {w.vt - (bn * strength) * w.bt, (1 + swept * strength) * w.bt};
  }

  /// Their equations 59 to 62, divided through by √(ρ*L ρ*R).
  template <Number T>
  static UCT_KERNEL Transverse<T> between_alfven_waves(const Transverse<T>& l,
                                                       const Transverse<T>& r, T bn,
                                                       const HlldFan<T>& fan) {
    const T per_sum = 1 / (fan.alfven_per_field_left + fan.alfven_per_field_right);
    const T share_l = fan.alfven_per_field_left * per_sum;
    const T share_r = fan.alfven_per_field_right * per_sum;
    const T coupling = flip_sign(per_sum, bn);
    const T product = fan.alfven_per_field_left * fan.alfven_per_field_right;
    return {share_r * l.vt + share_l * r.vt + (coupling * product) * (r.bt - l.bt),
            share_l * l.bt + share_r * r.bt + coupling * (r.vt - l.vt)};
  }
};

}  // namespace detail

/// The five-wave flux of Miyoshi & Kusano (2005), and of Mignone (2007) for an isothermal gas.
using Hlld = WithHllFallback<detail::HlldCore>;

}  // namespace uct
