#pragma once

#include <uct/eos/ideal_gas.hpp>
#include <uct/grid/state_view.hpp>
#include <uct/repair/repairs.hpp>

namespace uct {

/// Call this on the doubles that pass a state from one precision to the other. Where the heat is
/// lost in the round-off of a float's total energy, its sign can differ between the two. Those
/// cells get just enough to be positive in both, and count as pressure repairs.
template <HasEnergy Eos>
Repairs resolve_pressure_in_single(const Eos& eos, const StateView<double>& state) {
  Repairs repairs;
  if (state.energy.empty()) return repairs;
  for_each_index(state.grid.cell_box(), [&](Index3 cell) {
    const double heat = detail::spare_energy(eos, state.conserved(cell));
    const double least = 8 * epsilon<float> * std::abs(state.energy(cell));
    if (!(std::abs(heat) < least)) return;
    state.energy(cell) += least - heat;
    repairs +=
        {.pressure_repair = 1, .energy_added = (least - heat) * state.grid.cell_volume(cell)};
  });
  return repairs;
}

/// For a gas that is admissible at any positive internal energy, as an ideal one is.
inline Repairs resolve_pressure_in_single(const StateView<double>& state) {
  return resolve_pressure_in_single(IdealGas(2), state);  // γ plays no part
}

}  // namespace uct
