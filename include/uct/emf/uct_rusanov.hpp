#pragma once

#include <uct/emf/composition.hpp>

namespace uct {

/// eq:LFcoeffs. With αL = αR, the transverse velocity of eq:vt is the plain mean.
struct RusanovRule {
  template <Number T>
  using Fan = DavisFan<T>;

  template <EquationOfState Eos, Number T>
  UCT_KERNEL UctCoefficients<T> operator()(const Eos& /*eos*/, const RiemannProblem<T>& problem,
                                           const DavisFan<T>& fan) const {
    const T d = fan.fastest() / 2;
    return {{T(0.5), T(0.5), d, d}, T(0.5) * (problem.left.vt + problem.right.vt)};
  }
};

using UctRusanov = Uct<RusanovRule>;

}  // namespace uct
