#pragma once

#include <functional>
#include <optional>
#include <uct/eos/limits.hpp>
#include <uct/repair/first_order.hpp>

namespace uct::detail {

template <Precision Real, EquationOfState Eos>
auto admissible_primitive(const Eos& eos) {
  return [eos](const StateView<Real>& state, Index3 cell) -> std::optional<Primitive<Real>> {
    const JudgedCell<Real> judged = judge_cell(eos, state.conserved(cell), state.variables);
    return judged.faulty ? std::nullopt : std::optional(judged.w);
  };
}

/// All that repairs know of the gas. They work on few cells, so one at a time will do.
template <Precision Real>
struct PointGas {
  std::function<Primitive<Real>(const StateView<Real>&, Index3 cell)> primitive;
  std::function<std::optional<Primitive<Real>>(const StateView<Real>&, Index3 cell)> if_admissible;
  std::function<Conserved<Real>(const Primitive<Real>&)> to_conserved;
  std::function<Real(Real rho, Real p)> bulk_modulus;
  std::function<Real(Real rho)> least_pressure;
  /// Of the gas `from`, once it is brought to the density `rho` at the same entropy.
  std::function<double(const Primitive<Real>& from, Real rho)> isentropic_pressure;
  std::function<LimitedGas<Real>(const Limits&, const Primitive<Real>&)> within_limits;
  std::function<Flux<Real>(const StateView<Real>&, int axis, Index3 face)> first_order_flux;
  std::function<Real(const StateView<Real>&, int axis, Index3 edge)> first_order_emf;
  bool is_ideal_or_isothermal = false;

  /// The least internal energy that is admissible at this density.
  [[nodiscard]] Real least_energy(Real rho) const {
    return to_conserved({rho, 0, 0, 0, least_pressure(rho), 0, 0, 0}).energy;
  }
};

template <Precision Real, EquationOfState Eos>
PointGas<Real> point_gas(const Eos& eos) {
  const bool is_power_law = is_ideal_or_isothermal(eos);
  const auto isentrope = [eos, is_power_law](const Primitive<Real>& w, Real rho) {
    if (!is_power_law) return isentropic_pressure(eos, w.rho, w.p, rho);
    const double gamma = w.p > 0 ? eos.bulk_modulus(w.rho, w.p) / w.p : 1;
    return std::max(w.p * std::pow(static_cast<double>(rho) / w.rho, gamma), 0.0);
  };
  return {[eos](const StateView<Real>& state, Index3 cell) { return state.primitive(eos, cell); },
          admissible_primitive<Real>(eos),
          [eos](const Primitive<Real>& w) { return to_conserved(eos, w); },
          [eos](Real rho, Real p) { return bulk_modulus(eos, rho, p); },
          [eos](Real rho) { return least_pressure(eos, rho); },
          isentrope,
          [eos](const Limits& limits, const Primitive<Real>& w) {
            return within_limits(eos, limits, w);
          },
          [eos](const auto&... face) { return first_order_flux(eos, face...); },
          [eos](const auto&... edge) { return first_order_emf(eos, edge...); },
          is_power_law};
}

}  // namespace uct::detail
