#pragma once

#include <uct/integrator/unphysical_state.hpp>

namespace uct::detail {

/// Lifts a faulty cell to the floors. A cell that is not finite is beyond help, and stays as it is.
template <Precision Real>
Repairs apply_floors(const GasKernels<Real>& gas, const Floors& floors,
                     const StateView<Real>& state, Index3 cell) {
  Repairs repairs;
  Conserved<Real> u = state.conserved(cell);
  if (!std::isfinite(u.rho + u.mx + u.my + u.mz + u.energy + u.bx + u.by + u.bz)) return repairs;
  const bool emptied = u.rho <= 0;
  if (emptied) {
    // Its momentum over a tiny density would be an absurd speed, so the new gas is at rest.
    state.density(cell) = u.rho = static_cast<Real>(floors.density);
    for (const View<Real>& momentum : state.momentum) momentum(cell) = 0;
    for (const View<Real>& scalar : state.scalars) scalar(cell) = 0;
    u.mx = u.my = u.mz = 0;
    repairs.density_floor = 1;
  }
  if (!gas.has_energy) return repairs;
  Primitive<Real> w = gas.to_primitive(u);
  if (w.p > 0 && emptied) return repairs;
  w.p = static_cast<Real>(floors.pressure);
  // The margin keeps a floor that is far below the kinetic or magnetic energy from rounding away.
  state.energy(cell) = gas.to_conserved(w).energy * static_cast<Real>(1 + 16 * epsilon<Real>);
  repairs.pressure_floor = 1;
  return repairs;
}

}  // namespace uct::detail
