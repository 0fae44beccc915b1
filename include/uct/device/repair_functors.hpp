// The library's repairs, as functors for a device.
#pragma once

#include <uct/repair/first_order.hpp>
#include <uct/repair/floors.hpp>

namespace uct::detail {

template <EquationOfState Eos, Precision Real>
struct FirstOrderOf {
  Eos eos;

  [[nodiscard]] UCT_KERNEL Flux<Real> first_order_flux(const PlainState<Real>& state, int axis,
                                                       Index3 face) const {
    return detail::first_order_flux(eos, state, axis, face);
  }
  [[nodiscard]] UCT_KERNEL Real first_order_emf(const PlainState<Real>& state, int axis,
                                                Index3 edge) const {
    return detail::first_order_emf(eos, state, axis, edge);
  }
};

/// Keeps the count of a repair in arrays, any of which may be empty.
template <EquationOfState Eos, Precision Real>
struct TallyRepairs {
  Eos eos;
  RepairPass<Real> pass;
  PlainView<Real> tally, mass, energy;

  UCT_KERNEL void operator()(Index3 cell) const {
    const Repairs done = CellRepair<Eos, Real>(eos, pass, cell).run();
    if (done.total() == 0) return;
    tally.add(cell, Real(1));
    mass.add(cell, static_cast<Real>(done.mass_added));
    energy.add(cell, static_cast<Real>(done.energy_added));
  }
};

}  // namespace uct::detail
