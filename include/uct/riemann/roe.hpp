#pragma once

#include <uct/riemann/hll_fallback.hpp>
#include <uct/riemann/roe_fan.hpp>

namespace uct {

/// Without the fix, Roe's scheme holds an expansion shock still. Turn it off only to compare with
/// the plain scheme.
enum class EntropyFix { on, off };

namespace detail {

struct RoeCore {
  template <Number T>
  using Fan = RoeFan<T>;
  EntropyFix entropy_fix = EntropyFix::on;

  template <RoeGas Eos, Number T>
  UCT_KERNEL FluxAttempt<T> attempt(const Eos& eos, const RiemannProblem<T>& problem,
                                    const RoeFan<T>& fan) const {
    const auto& [l, r, bn] = problem;
    const FaceState<T> jump{r.rho - l.rho, r.vn - l.vn, r.vt - l.vt, r.p - l.p, r.bt - l.bt};
    const Waves<T> strength = fan.strengths(eos, jump, bn);
    const Waves<T> speed = upwind_speeds(strength, fan);
    const auto times = [](const WavePair<T>& a, const WavePair<T>& b) {
      return WavePair<T>{a.left * b.left, a.right * b.right};
    };
    const Waves<T> upwinded{times(speed.fast, strength.fast), times(speed.alfven, strength.alfven),
                            times(speed.slow, strength.slow), speed.entropy * strength.entropy};
    const Flux<T> result = T(0.5) * (physical_flux(eos, l, bn) + physical_flux(eos, r, bn) -
                                     fan.combine(eos, upwinded, bn));

    // A linearisation can empty a strong rarefaction (Einfeldt et al. 1991); HLL cannot.
    const MaskOf<T> emptied = empties<Eos>(l, strength.fast.left, strength.slow.left, fan) ||
                              empties<Eos>(r, -strength.fast.right, -strength.slow.right, fan);
    return {result, emptied};
  }

 private:
  /// abs(λ), with the entropy fix of Harten & Hyman (1983). A rarefaction that raises vn by some
  /// amount spans speeds up to ¾ of that on either side of λ (for γ = 2, which is how a transverse
  /// field acts), and is spread if these include zero.
  template <Number T>
  UCT_KERNEL Waves<T> upwind_speeds(const Waves<T>& strength, const RoeFan<T>& fan) const {
    const Waves<T> lambda = fan.speeds();
    const auto size = [](const WavePair<T>& pair) {
      return WavePair<T>{abs(pair.left), abs(pair.right)};
    };
    Waves<T> speed{size(lambda.fast), size(lambda.alfven), size(lambda.slow), abs(lambda.entropy)};
    if (entropy_fix == EntropyFix::off) return speed;

    const auto spread = [](T& wave, T reach) {
      const MaskOf<T> transonic = wave < reach;
      if (!any(transonic)) return;
      wave = select(transonic, (wave * (wave / select(transonic, reach, T(1))) + reach) / 2, wave);
    };
    const T fast_reach = T(0.75) * fan.alpha_fast * fan.fast;
    const T slow_reach = T(0.75) * fan.alpha_slow * fan.slow;
    spread(speed.fast.left, fast_reach * -strength.fast.left);
    spread(speed.fast.right, fast_reach * strength.fast.right);
    spread(speed.slow.left, slow_reach * -strength.slow.left);
    spread(speed.slow.right, slow_reach * strength.slow.right);
    return speed;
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

/// The linearised flux of Cargo & Gallice (1997): eq:RoeFlux. The plain scheme is
/// `Roe{EntropyFix::off}`.
using Roe = WithHllFallback<detail::RoeCore>;

}  // namespace uct
