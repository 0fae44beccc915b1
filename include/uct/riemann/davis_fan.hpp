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
    const T fast_l = fast_speed(eos, l, bn);
    const T fast_r = fast_speed(eos, r, bn);
    return {min(l.vn - fast_l, r.vn - fast_r), max(l.vn + fast_l, r.vn + fast_r)};
  }

  /// The paper's αL, αR ≥ 0, and abs(λmax).
  UCT_KERNEL T alpha_left() const { return max(-left, T(0)); }
  UCT_KERNEL T alpha_right() const { return max(right, T(0)); }
  UCT_KERNEL T fastest() const { return max(-left, right); }
};

}  // namespace uct
