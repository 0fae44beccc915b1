// The operators of refinement/refinement.hpp on a device, with their bits. The energy per volume
// that a repair gives to a coarse cell or its children is added to that cell of `added`.
#pragma once

#include <uct/device/launcher.hpp>
#include <uct/device/report.hpp>
#include <uct/refinement/cell_prolongation.hpp>
#include <uct/refinement/restriction.hpp>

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

template <Launcher Launch, Precision Real>
void restrict_state(const Launch& launch, const StateView<Real>& fine,
                    const StateView<Real>& coarse, const Box& cells, const View<Real>& added) {
  detail::require_ready(coarse, fine, cells, added);
  detail::restrict_state(detail::ByIndex<Real, Launch>{launch}, fine, coarse, cells, added);
}

template <Launcher Launch, Precision Real>
void prolong_state(const Launch& launch, const StateView<Real>& coarse, const StateView<Real>& fine,
                   const Box& cells, const View<Real>& added, const View<Real>& existing = {}) {
  detail::require_ready(coarse, fine, cells, added);
  const detail::ByIndex<Real, Launch> by_index{launch};
  detail::prolong_faces(by_index, coarse, fine, cells, existing);
  detail::prolong_cells(by_index, coarse, fine, cells, existing, added);
}

template <Launcher Launch, Precision Real>
void match_fluxes(const Launch& launch, const Grid& fine_grid, const FluxView<Real>& fine,
                  const Grid& coarse_grid, const FluxView<Real>& coarse, Index3 shift = {}) {
  detail::require_on_device(coarse_grid);
  detail::require_on_device(fine_grid);
  detail::match_fluxes(detail::ByIndex<Real, Launch>{launch}, fine_grid, fine, coarse_grid, coarse,
                       shift);
}

}  // namespace uct::device
