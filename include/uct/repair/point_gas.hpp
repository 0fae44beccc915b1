#pragma once

#include <functional>
#include <uct/repair/first_order.hpp>

namespace uct::detail {

/// All that repairs know of the gas. They work on few cells, so one at a time will do.
template <Precision Real>
struct PointGas {
  std::function<Primitive<Real>(const StateView<Real>&, Index3 cell)> primitive;
  std::function<Conserved<Real>(const Primitive<Real>&)> to_conserved;
  std::function<Real(Real rho, Real p)> bulk_modulus;
  std::function<Flux<Real>(const StateView<Real>&, int axis, Index3 face)> first_order_flux;
  std::function<Real(const StateView<Real>&, int axis, Index3 edge)> first_order_emf;
};

template <Precision Real, EquationOfState Eos>
PointGas<Real> point_gas(const Eos& eos) {
  return {[eos](const StateView<Real>& state, Index3 cell) { return state.primitive(eos, cell); },
          [eos](const Primitive<Real>& w) { return to_conserved(eos, w); },
          [eos](Real rho, Real p) { return eos.bulk_modulus(rho, p); },
          [eos](const auto&... face) { return first_order_flux(eos, face...); },
          [eos](const auto&... edge) { return first_order_emf(eos, edge...); }};
}

}  // namespace uct::detail
