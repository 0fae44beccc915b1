// Warnings of open boundaries that cannot keep stratified gas steady.
#pragma once

#include <uct/integrator/hydrostatic_ghosts.hpp>
#include <uct/integrator/warnings.hpp>

namespace uct::detail {

/// For the initial state of whole steps, whose boundaries have been applied.
template <Precision Real>
[[gnu::cold]] void review_open_sides(HydrostaticGhosts<Real>& ghosts, const StateView<Real>& state,
                                     bool has_equilibrium, const AllBlocks& blocks,
                                     Warnings<Real>& warnings) {
  const auto outflow = ghosts.load_on(state, Walls::outflow);
  const auto diode = ghosts.load_on(state, Walls::diode);
  const auto [on_outflow, on_diode, under_diode] = blocks.max(std::array<double, 3>{
      outflow.outwards ? 1.0 : 0.0, diode.outwards ? 1.0 : 0.0, diode.inwards ? 1.0 : 0.0});
  if (on_outflow > 0)
    warnings.tell(state.grid,
                  "stratified gas rests on an outflow boundary, which bears its weight but does "
                  "not hold it in place: for a floor, use a reflecting or an inflow boundary");
  if (on_diode > 0)
    warnings.tell(state.grid,
                  "stratified gas rests on a diode boundary, which bears no weight, so the gas "
                  "will drain: for a floor, use a reflecting or an inflow boundary");
  if (under_diode > 0 && has_equilibrium)
    warnings.tell(state.grid,
                  "an equilibrium is unstable beside a diode boundary, which bears no weight: "
                  "use an outflow or a reflecting boundary");
}

/// For stages, whose caller has filled the ghosts of `state`.
template <Precision Real>
[[gnu::cold]] void review_weightless_ghosts(HydrostaticGhosts<Real>& ghosts,
                                            const StateView<Real>& state,
                                            Warnings<Real>& warnings) {
  const auto load = ghosts.load_on(state, Walls::outflow);
  if (load.inwards || load.outwards)
    warnings.tell(state.grid,
                  "stratified gas runs away through outflow ghosts that bear no weight: fill "
                  "them with the integrator's fill_ghosts");
}

}  // namespace uct::detail
