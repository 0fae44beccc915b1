// The library's repairs, as functors for a device.
#pragma once

#include <uct/repair/point_gas.hpp>

namespace uct::detail {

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
