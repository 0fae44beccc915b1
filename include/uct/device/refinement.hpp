// The operators of refinement/refinement.hpp on a device, bitwise identical. The energy per volume
// that a repair gives to a coarse cell or its children is added to that cell of `added`.
#pragma once

#include <uct/device/launcher.hpp>
#include <uct/device/report.hpp>
#include <uct/refinement/flux_matching.hpp>
#include <uct/refinement/prolongation.hpp>

namespace uct::detail {

template <Precision Real>
void require_ready(const StateView<Real>& coarse, const StateView<Real>& fine, const Box& cells,
                   const View<Real>& added) {
  require_on_device(coarse.grid);
  require_on_device(fine.grid);
  require(coarse.energy.empty() || cells.empty() || added.box().contains(cells),
          "the view of the added energy must cover the cells ", cells);
}

}  // namespace uct::detail

namespace uct::device {

template <Launcher Launch, Precision Real, EquationOfState Eos>
void restrict_state(const Launch& launch, const StateView<Real>& fine,
                    const StateView<Real>& coarse, const Eos& eos, const Box& cells,
                    const View<Real>& added) {
  detail::require_ready(coarse, fine, cells, added);
  detail::restrict_state(detail::ByIndex<Real, Launch>{launch}, fine, coarse, eos, cells, added);
}

template <Launcher Launch, Precision Real>
void restrict_state(const Launch& launch, const StateView<Real>& fine,
                    const StateView<Real>& coarse, const Box& cells, const View<Real>& added) {
  device::restrict_state(launch, fine, coarse, detail::any_ideal_gas(), cells, added);
}

template <Launcher Launch, Precision Real, EquationOfState Eos>
void prolong_state(const Launch& launch, const StateView<Real>& coarse, const StateView<Real>& fine,
                   const Eos& eos, const Box& cells, const View<Real>& added,
                   const View<Real>& existing = {}) {
  detail::require_ready(coarse, fine, cells, added);
  detail::prolong_state(detail::ByIndex<Real, Launch>{launch}, coarse, fine, eos, cells, existing,
                        added);
}

template <Launcher Launch, Precision Real>
void prolong_state(const Launch& launch, const StateView<Real>& coarse, const StateView<Real>& fine,
                   const Box& cells, const View<Real>& added, const View<Real>& existing = {}) {
  device::prolong_state(launch, coarse, fine, detail::any_ideal_gas(), cells, added, existing);
}

/// A kernel cannot throw. So where a CPU refuses a ring on the polar axis, the coarse ring gets
/// NaN.
template <Launcher Launch, Precision Real>
void match_fluxes(const Launch& launch, const Grid& fine_grid, const FluxView<Real>& fine,
                  const Grid& coarse_grid, const FluxView<Real>& coarse, Index3 shift = {}) {
  detail::require_on_device(coarse_grid);
  detail::require_on_device(fine_grid);
  detail::match_fluxes(detail::ByIndex<Real, Launch>{launch}, fine_grid, fine, coarse_grid, coarse,
                       shift);
}

/// The same under gravity. `potential(Vector3)` is called on the device.
template <Launcher Launch, Precision Real, std::copy_constructible Potential>
void match_fluxes(const Launch& launch, const Grid& fine_grid, const FluxView<Real>& fine,
                  const Grid& coarse_grid, const FluxView<Real>& coarse, Index3 shift,
                  const Potential& potential) {
  device::match_fluxes(launch, fine_grid, fine, coarse_grid, coarse, shift);
  detail::match_potential_energy(launch, fine_grid, fine, coarse_grid, coarse, shift, potential);
}

}  // namespace uct::device
