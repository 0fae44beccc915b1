#pragma once

#include <optional>
#include <uct/repair/first_order.hpp>
#include <uct/repair/floors.hpp>

namespace uct::detail {

/// A gas behind virtual functions, for code that visits few cells and is compiled once for all.
template <Precision Real>
class PointGas {
 public:
  const bool is_ideal_or_isothermal;

  explicit PointGas(bool is_power_law) : is_ideal_or_isothermal(is_power_law) {}
  virtual ~PointGas() = default;

  [[nodiscard]] virtual JudgedCell<Real> judge(const Conserved<Real>& held,
                                               Variables variables) const = 0;
  /// Zero for a gas with no energy equation.
  [[nodiscard]] virtual Real internal_energy(Real rho, Real p) const = 0;
  [[nodiscard]] virtual Real bulk_modulus(Real rho, Real p) const = 0;
  [[nodiscard]] virtual Real least_pressure(Real rho) const = 0;
  /// Of the gas `from`, once it is brought to the density `rho` at the same entropy.
  [[nodiscard]] virtual double isentropic_pressure(const Primitive<Real>& from, Real rho) const = 0;
  [[nodiscard]] virtual Flux<Real> first_order_flux(const PlainState<Real>& state, int axis,
                                                    Index3 face) const = 0;
  [[nodiscard]] virtual Real first_order_emf(const PlainState<Real>& state, int axis,
                                             Index3 edge) const = 0;
  [[nodiscard]] virtual Repairs repair(const RepairPass<Real>& pass, Index3 cell) const = 0;

  /// The density must be positive.
  [[nodiscard]] Primitive<Real> primitive(const StateView<Real>& state, Index3 cell) const {
    return judge(state.conserved(cell), state.variables).w;
  }
  [[nodiscard]] std::optional<Primitive<Real>> if_admissible(const StateView<Real>& state,
                                                             Index3 cell) const {
    const JudgedCell<Real> judged = judge(state.conserved(cell), state.variables);
    return judged.faulty ? std::nullopt : std::optional(judged.w);
  }
};

template <Precision Real, EquationOfState Eos>
class PointGasOf final : public PointGas<Real> {
 public:
  explicit PointGasOf(const Eos& eos)
      : PointGas<Real>(detail::is_ideal_or_isothermal(eos)), eos_(eos) {}

  [[nodiscard]] JudgedCell<Real> judge(const Conserved<Real>& held,
                                       Variables variables) const override {
    return judge_cell(eos_, held, variables);
  }
  [[nodiscard]] Real internal_energy(Real rho, Real p) const override {
    return to_conserved(eos_, Primitive<Real>{rho, 0, 0, 0, p, 0, 0, 0}).energy;
  }
  [[nodiscard]] Real bulk_modulus(Real rho, Real p) const override {
    return detail::bulk_modulus(eos_, rho, p);
  }
  [[nodiscard]] Real least_pressure(Real rho) const override {
    return uct::least_pressure(eos_, rho);
  }
  [[nodiscard]] double isentropic_pressure(const Primitive<Real>& from, Real rho) const override {
    return detail::isentropic_pressure(eos_, this->is_ideal_or_isothermal, from.rho, from.p, rho);
  }
  [[nodiscard]] Flux<Real> first_order_flux(const PlainState<Real>& state, int axis,
                                            Index3 face) const override {
    return detail::first_order_flux(eos_, state, axis, face);
  }
  [[nodiscard]] Real first_order_emf(const PlainState<Real>& state, int axis,
                                     Index3 edge) const override {
    return detail::first_order_emf(eos_, state, axis, edge);
  }
  [[nodiscard, gnu::cold]] Repairs repair(const RepairPass<Real>& pass,
                                          Index3 cell) const override {
    return CellRepair(eos_, pass, cell).run();
  }

 private:
  Eos eos_;
};

}  // namespace uct::detail
