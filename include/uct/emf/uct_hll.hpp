#pragma once

#include <uct/emf/composition.hpp>

namespace uct {

/// eq:HLLcoeffs.
template <Number T>
UCT_KERNEL UctWeights<T> hll_weights(const DavisFan<T>& fan) {
  const T alpha_l = fan.alpha_left();
  const T alpha_r = fan.alpha_right();
  const T per_sum = 1 / (alpha_l + alpha_r);
  const T d = alpha_l * alpha_r * per_sum;
  return {alpha_r * per_sum, alpha_l * per_sum, d, d};
}

/// The HLL coefficients, with the transverse velocities of eq:vt.
struct HllRule {
  template <Number T>
  using Fan = DavisFan<T>;

  template <EquationOfState Eos, Number T>
  UCT_KERNEL UctCoefficients<T> operator()(const Eos& /*eos*/, const RiemannProblem<T>& problem,
                                           const DavisFan<T>& fan) const {
    const UctWeights<T> weights = hll_weights(fan);
    return {weights, weights.a_left * problem.left.vt + weights.a_right * problem.right.vt};
  }
};

using UctHll = Uct<HllRule>;

}  // namespace uct
