#pragma once

#include <uct/riemann/hll_fallback.hpp>
#include <uct/riemann/roe_fan.hpp>

namespace uct {

namespace detail {

struct RoeCore {
  template <Number T>
  using Fan = RoeFan<T>;

  template <RoeGas Eos, Number T>
  UCT_KERNEL FluxAttempt<T> attempt(const Eos& eos, const RiemannProblem<T>& problem,
                                    const RoeFan<T>& fan) const {
    const auto& [l, r, bn] = problem;
    const FaceState<T> jump{r.rho - l.rho, r.vn - l.vn, r.vt - l.vt, r.p - l.p, r.bt - l.bt};
    const Waves<T> strength = fan.strengths(eos, jump, bn);
    const Waves<T> speed = fan.speeds();
    const Waves<T> upwinded{
        compressive(speed.fast, strength.fast, fan.alpha_fast * fan.fast, fan.sound),
        {abs(speed.alfven.left) * strength.alfven.left,
         abs(speed.alfven.right) * strength.alfven.right},
        compressive(speed.slow, strength.slow, fan.alpha_slow * fan.slow, fan.sound),
        abs(speed.entropy) * strength.entropy};
    const Flux<T> result = T(0.5) * (physical_flux(eos, l, bn) + physical_flux(eos, r, bn) -
                                     fan.combine(eos, upwinded, bn));

    // A linearisation can empty a strong rarefaction (Einfeldt et al. 1991); HLL cannot.
    const MaskOf<T> emptied = empties<Eos>(l, strength.fast.left, strength.slow.left, fan) ||
                              empties<Eos>(r, -strength.fast.right, -strength.slow.right, fan);
    return {result, emptied};
  }

 private:
  /// abs(λ) times the strength of two fast or slow waves, which change vn by ∓`push` per unit.
  template <Number T>
  static UCT_KERNEL WavePair<T> compressive(const WavePair<T>& speed, const WavePair<T>& strength,
                                            T push, T sound) {
    return {spread_speed(speed.left, -(push * strength.left), sound) * strength.left,
            spread_speed(speed.right, push * strength.right, sound) * strength.right};
  }

  /// The entropy fix of Harten & Hyman (1983). A rarefaction that raises vn by `opening` spans
  /// speeds up to ¾ of that on either side of λ; only if these include zero does abs(λ) change.
  /// Smooth flow crosses sonic points in small jumps that need no help, so the fix sets in only
  /// beyond a twentieth of the sound speed.
  template <Number T>
  static UCT_KERNEL T spread_speed(T speed, T opening, T sound) {
    const T reach = T(0.75) * (opening - T(0.05) * sound);
    const MaskOf<T> transonic = abs(speed) < reach;
    if (!any(transonic)) return abs(speed);
    return select(transonic, (speed * (speed / select(transonic, reach, T(1))) + reach) / 2,
                  abs(speed));
  }

  /// Whether density or pressure reaches zero behind the fast or the slow wave of one side.
  template <RoeGas Eos, Number T>
  static UCT_KERNEL MaskOf<T> empties(const FaceState<T>& w, T fast, T slow, const RoeFan<T>& fan) {
    const T behind_fast = fan.alpha_fast * fast;
    const T deepest = square(fan.root_rho) * min(behind_fast, behind_fast + fan.alpha_slow * slow);
    if constexpr (Eos::has_energy) {
      return w.rho + deepest <= T(0) || w.p + (square(fan.sound) - fan.x) * deepest <= T(0);
    } else {
      return w.rho + deepest <= T(0);
    }
  }
};

}  // namespace detail

/// The linearised flux of Cargo & Gallice (1997): eq:RoeFlux.
using Roe = WithHllFallback<detail::RoeCore>;

}  // namespace uct
