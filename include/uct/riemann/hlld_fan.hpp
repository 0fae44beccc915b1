#pragma once

#include <uct/riemann/davis_fan.hpp>

namespace uct {

/// The five waves of HLLD, eq:hlld_lambda* and eq:hlld_iso_lambda*:
///
///     left    alfven_left   contact   alfven_right   right
///       \   *L     \    **     |    **     /    *R    /
///
/// An isothermal gas has no contact wave; `contact` is then the speed u* inside the fan.
template <Number T>
struct HlldFan : DavisFan<T> {
  T contact;
  T alfven_per_field_left, alfven_per_field_right;  // 1/√ρ* on each side

  template <EquationOfState Eos>
  static UCT_KERNEL HlldFan of(const Eos& eos, const RiemannProblem<T>& problem) {
    if constexpr (Eos::has_energy) {
      return in_pressure_balance(eos, problem);
    } else {
      const DavisFan<T> outer = DavisFan<T>::of(eos, problem);
      const T swept_l = swept(problem.left, outer.left);
      const T swept_r = swept(problem.right, outer.right);
      const T per_swept = 1 / (swept_r - swept_l);
      const T per_field = sqrt((outer.right - outer.left) * per_swept);
      return {outer, (swept_r * outer.left - swept_l * outer.right) * per_swept, per_field,
              per_field};
    }
  }

  /// The fan around a contact with the same total pressure on both sides. An isothermal emf must
  /// take this one unless the solver has an HlldFan too. The speed u* follows HLL's diffusion of
  /// mass; under a solver with less, it pumps field into any thin, magnetised layer without end.
  template <EquationOfState Eos>
  static UCT_KERNEL HlldFan in_pressure_balance(const Eos& eos, const RiemannProblem<T>& problem) {
    const auto& [l, r, bn] = problem;
    const DavisFan<T> outer = DavisFan<T>::of(eos, problem);
    const T swept_l = swept(l, outer.left);
    const T swept_r = swept(r, outer.right);
    const T pressure_jump = (eos.pressure(r.rho, r.p) - eos.pressure(l.rho, l.p)) +
                            (dot(r.bt, r.bt) - dot(l.bt, l.bt)) / 2;
    const T contact = (swept_r * r.vn - swept_l * l.vn - pressure_jump) * (1 / (swept_r - swept_l));
    return {outer, contact, sqrt((outer.left - contact) / swept_l),
            sqrt((outer.right - contact) / swept_r)};
  }

  /// The mass that an outer wave sweeps up per unit time: negative on the left.
  static UCT_KERNEL T swept(const FaceState<T>& w, T speed) { return w.rho * (speed - w.vn); }

  UCT_KERNEL T alfven_left(T bn) const { return contact - abs(bn) * alfven_per_field_left; }
  UCT_KERNEL T alfven_right(T bn) const { return contact + abs(bn) * alfven_per_field_right; }

  /// False as Bn → 0, where both Alfvén waves join the contact and the fan is that of HLLC.
  UCT_KERNEL MaskOf<T> has_alfven_waves(T bn) const {
    return alfven_right(bn) - alfven_left(bn) > T(1e-9) * (this->right - this->left);
  }
};

}  // namespace uct
