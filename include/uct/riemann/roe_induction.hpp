// One of the seven components of Roe's dissipation: that of the field along t1, which is all that
// UCT-Roe needs. It holds αf, αs and the direction β of the field only in pairs. That spares two of
// the seven roots, and most of the eigenvectors.
#pragma once

#include <uct/riemann/roe.hpp>

namespace uct::detail {

/// The members of a `RoeFan` that it reads.
template <Number T>
struct RoeInductionFan {
  T root_rho, vn;
  Tangent<T> bt;
  T x, sound, fast, alfven, slow;

  template <RoeGas Eos>
  static UCT_KERNEL RoeInductionFan of(const Eos& eos, const RiemannProblem<T>& problem) {
    const RoeFan<T> all = RoeFan<T>::of(eos, problem);
    return {all.root_rho, all.vn, all.bt, all.x, all.sound, all.fast, all.alfven, all.slow};
  }

  [[nodiscard]] UCT_KERNEL Waves<T> speeds() const { return speeds_about(vn, fast, alfven, slow); }
};

/// What the flux of `roe` lacks of the mean of the two sides.
template <RoeGas Eos, Number T>
UCT_KERNEL T induction_dissipation(const RoeCore& roe, const Eos& eos,
                                   const RiemannProblem<T>& problem,
                                   const RoeInductionFan<T>& fan) {
  const auto& [l, r, bn] = problem;
  const T per_impedance = 1 / (fan.root_rho * fan.sound);
  const T volume = square(per_impedance * fan.sound);
  const T per_a2 = square(per_impedance * fan.root_rho);
  const T bt2 = dot(fan.bt, fan.bt);

  // αf² and αs². Then αf αs β = a bt/(√ρ split).
  const T a2 = square(fan.sound);
  const T split = (fan.fast - fan.slow) * (fan.fast + fan.slow);
  const T per_split = 1 / max(split, T(16 * epsilon<T>) * a2);
  const T lean = clamp((a2 - (square(bn) + bt2) * volume) * per_split, T(-1), T(1));
  const T fast_share = (1 + lean) / 2;
  const T slow_share = (1 - lean) / 2;
  const T signed_per_sound = flip_sign(per_impedance * square(fan.root_rho), bn);  // ±√ρ/a

  const Tangent<T> d_vt = r.vt - l.vt;
  const Tangent<T> d_bt = r.bt - l.bt;
  const T d_vn = r.vn - l.vn;
  const T d_rho = r.rho - l.rho;
  const T d_p = (eos.pressure(d_rho, r.p - l.p) + fan.x * d_rho) * volume;
  const T bend = dot(fan.bt, d_bt);
  const T slide = dot(fan.bt, d_vt);
  const T mixed = volume * per_split;
  const T mixed_slide = mixed * slide * signed_per_sound;
  const auto pair = [](T even, T odd)
                        UCT_INLINED { return WavePair<T>{(even - odd) / 2, (even + odd) / 2}; };
  const Squeezes<T> squeezes{pair(fast_share * per_a2 * d_p + mixed * bend,
                                  fast_share * per_a2 * fan.fast * d_vn - fan.slow * mixed_slide),
                             pair(slow_share * per_a2 * d_p - mixed * bend,
                                  slow_share * per_a2 * fan.slow * d_vn + fan.fast * mixed_slide)};
  const Waves<T> speed =
      roe.upwind_speeds(fan.speeds(), {RoeCore::scaled(T(0.75) * fan.fast, squeezes.fast),
                                       RoeCore::scaled(T(0.75) * fan.slow, squeezes.slow)});

  // The t1 components of the parts of the two jumps that lie along the field.
  const MaskOf<T> has_direction = bt2 > T(tiny<T>);
  const T share_of_t1 = fan.bt.t1 / select(has_direction, bt2, T(1));
  const T bt_along = select(has_direction, share_of_t1 * bend, d_bt.t1);
  const T vt_along = select(has_direction, share_of_t1 * slide, d_vt.t1);
  const T across = fan.bt.t1 * per_split;
  const auto upwinded = [](const WavePair<T>& size, T even, T odd) UCT_INLINED {
    return (size.left + size.right) * even + (size.right - size.left) * odd;
  };
  const T turned = signed_per_sound * vt_along;
  const T dissipation = (upwinded(speed.fast, across * d_p + slow_share * bt_along,
                                  fan.fast * across * d_vn - slow_share * fan.slow * turned) -
                         upwinded(speed.slow, across * d_p - fast_share * bt_along,
                                  fan.slow * across * d_vn + fast_share * fan.fast * turned) +
                         upwinded(speed.alfven, d_bt.t1 - bt_along,
                                  flip_sign(fan.root_rho, bn) * (vt_along - d_vt.t1))) /
                        4;

  const MaskOf<T> fails =
      RoeCore::empties<Eos>(problem, squeezes, square(fan.root_rho), a2 - fan.x);
  if (!any(fails)) [[likely]]
    return dissipation;
  const T mean = (induction_flux(l, bn).t1 + induction_flux(r, bn).t1) / 2;
  return select(fails, mean - solve(Hll{}, eos, problem).flux.bt.t1, dissipation);
}

}  // namespace uct::detail
