#pragma once

#include <uct/emf/uct_hll.hpp>
#include <uct/riemann/hlld_fan.hpp>

namespace uct {

/// eq:UCT_HLLD_ad and eq:UCT_HLLD_nu, with the transverse velocities of eq:vt. The same formulas
/// serve both gases; only the fan differs.
struct HlldRule {
  template <Number T>
  using Fan = HlldFan<T>;

  template <EquationOfState Eos, Number T>
  UCT_KERNEL UctCoefficients<T> operator()(const Eos& eos, const RiemannProblem<T>& problem,
                                           const HlldFan<T>& fan) const {
    const T alfven_l = fan.alfven_left(problem.bn);
    const T alfven_r = fan.alfven_right(problem.bn);
    const T nu_star = select(fan.has_alfven_waves(problem.bn), nu(alfven_l, alfven_r), T(0));
    const T d_l = diffusion(problem.left.vn, fan.left, alfven_l, fan.contact, nu_star);
    const T d_r = diffusion(problem.right.vn, fan.right, alfven_r, fan.contact, nu_star);
    return {{(1 + nu_star) / 2, (1 - nu_star) / 2, d_l, d_r}, HllRule{}(eos, problem, fan).vt};
  }

 private:
  template <Number T>
  static UCT_KERNEL T nu(T a, T b) {
    return (a + b) / (abs(a) + abs(b) + T(tiny<T>));
  }

  template <Number T>
  static UCT_KERNEL T diffusion(T vn, T fast, T alfven, T contact, T nu_star) {
    const T chi = (vn - contact) * (fast - contact) / ((alfven - contact) + (fast - contact));
    return ((nu(alfven, fast) - nu_star) * chi + (abs(alfven) - nu_star * alfven)) / 2;
  }
};

using UctHlld = Uct<HlldRule>;

/// Not in the paper: UCT-HLLD with the velocities that make it the HLLD flux in one dimension.
using UctHlldUpwind = Uct<HlldRule, UpwindVelocity>;

}  // namespace uct
