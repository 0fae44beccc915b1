#pragma once

#include <uct/eos/mhd.hpp>
#include <uct/riemann/riemann_solver.hpp>

namespace uct {

/// The outermost wave speeds λL < λR, as estimated by Davis (1988).
template <Number T>
struct DavisFan {
  T left, right;

  template <EquationOfState Eos>
  static UCT_KERNEL DavisFan of(const Eos& eos, const RiemannProblem<T>& problem) {
    const auto& [l, r, bn] = problem;
    const auto [half_volume_l, half_volume_r] = detail::reciprocals(T(0.5), l.rho, r.rho);
    const T fast_l = sqrt(detail::twice_fast_modulus(eos, l, bn) * half_volume_l);
    const T fast_r = sqrt(detail::twice_fast_modulus(eos, r, bn) * half_volume_r);
    return {min(l.vn - fast_l, r.vn - fast_r), max(l.vn + fast_l, r.vn + fast_r)};
  }

  /// The paper's αL, αR ≥ 0, and abs(λmax).
  UCT_KERNEL T alpha_left() const { return max(-left, T(0)); }
  UCT_KERNEL T alpha_right() const { return max(right, T(0)); }
  UCT_KERNEL T fastest() const { return max(-left, right); }
};

}  // namespace uct
