#pragma once

#include <uct/riemann/hll.hpp>

namespace uct {

/// A flux, and the lanes in which it does not hold.
template <Number T>
struct FluxAttempt {
  Flux<T> flux;
  MaskOf<T> fails;
};

/// A solver that gives way to HLL in the rare lanes where `Core::attempt` fails. The integrator
/// calls `attempt` and `mend` apart, so that the rare case takes no registers from the common one.
template <Policy Core>
struct WithHllFallback : Core {
  template <Number T>
  using Fan = typename Core::template Fan<T>;

  /// `cells` are the `Neighbours`, if the core takes them.
  template <EquationOfState Eos, Number T, std::same_as<Neighbours<T>>... Cells>
    requires requires(const Core core, Eos eos, RiemannProblem<T> problem, Fan<T> fan,
                      Cells... cells) { core.attempt(eos, problem, fan, cells...); }
  UCT_KERNEL Flux<T> flux(const Eos& eos, const RiemannProblem<T>& problem, const Fan<T>& fan,
                          const Cells&... cells) const {
    const FluxAttempt<T> first = this->attempt(eos, problem, fan, cells...);
    return any(first.fails) ? mend(eos, problem, fan, first) : first.flux;
  }

  template <EquationOfState Eos, Number T>
  static UCT_KERNEL Flux<T> mend(const Eos& eos, const RiemannProblem<T>& problem,
                                 const Fan<T>& fan, const FluxAttempt<T>& first) {
    if constexpr (std::derived_from<Fan<T>, DavisFan<T>>) {
      return select(first.fails, Hll{}.flux(eos, problem, fan), first.flux);
    } else {
      return select(first.fails, solve(Hll{}, eos, problem).flux, first.flux);
    }
  }
};

}  // namespace uct
