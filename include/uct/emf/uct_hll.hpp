#pragma once

#include <uct/emf/composition.hpp>

namespace uct {

/// eq:HLLcoeffs, with the transverse velocities of eq:vt.
struct HllRule {
  template <Number T>
  using Fan = DavisFan<T>;

  template <EquationOfState Eos, Number T>
  UCT_KERNEL UctCoefficients<T> operator()(const Eos& /*eos*/, const RiemannProblem<T>& problem,
                                           const DavisFan<T>& fan) const {
    const T alpha_l = fan.alpha_left();
    const T alpha_r = fan.alpha_right();
    const T per_sum = 1 / (alpha_l + alpha_r);
    const T a_l = alpha_r * per_sum;
    const T a_r = alpha_l * per_sum;
    const T d = alpha_l * alpha_r * per_sum;
    return {{a_l, a_r, d, d}, a_l * problem.left.vt + a_r * problem.right.vt};
  }
};

using UctHll = Uct<HllRule>;

}  // namespace uct
