// The passes that add the non-ideal terms to the caller's fluxes, on a CPU or a device:
//
//   state ─FindEmf→ emfs ─AddEmf, AddPoyntingFlux→ fluxes ←AddViscousFlux─ state
#pragma once

#include <uct/diffusion/emfs.hpp>
#include <uct/diffusion/viscous_stress.hpp>
#include <uct/stencil/walls.hpp>

namespace uct::detail {

/// A diffusivity that is a function is sampled in admissible cells only. A stage of RKL2 may
/// overshoot, and such a cell keeps the value that it had.
template <Precision Real>
UCT_KERNEL bool is_valid_diffusivity(double value) {
  return is_finite(value) && value >= 0 && value <= huge<Real>;
}

/// `in_lanes` runs the functors of sweep/lanes.hpp, and `by_index` plain ones.
template <Precision Real, class InLanes, class ByIndex>
void find_emfs(const InLanes& in_lanes, const ByIndex& by_index,
               const CellDiffusivities<Real>& diffusivities, const StateView<Real>& state,
               const std::array<View<Real>, 3>& emfs) {
  const Grid& grid = state.grid;
  for (int axis = 0; axis < 3; ++axis) {
    const Box edges = grid.edge_box(axis);
    in_lanes(edges, FindEmf<Real>(diffusivities, state, axis, emfs[axis]));
    ground_walls(by_index, state, axis, emfs[axis], edges);
  }
  average_on_axis(grid, emfs[Poles(grid).axial()], by_index);
}

/// To the faces of one axis, or to its hoop stress.
template <Precision Real, class InLanes>
void add_to_faces(const InLanes& in_lanes, const CellDiffusivities<Real>& diffusivities,
                  const StateView<Real>& state, const std::array<View<Real>, 3>& emfs,
                  BackgroundShear shear, const FluxView<Real>& fluxes, int axis) {
  const Grid& grid = state.grid;
  const bool has_faces = axis < grid.dimensions();
  const FluxTargets<Real> to(fluxes, grid, axis);
  if (diffusivities.have_emf() && has_faces)
    in_lanes(
        grid.face_box(axis),
        AddPoyntingFlux<Real>{
            {grid, emfs, axis}, {grid, state.field, axis}, to.energy, {to.field[0], to.field[1]}});
  if (diffusivities.viscosity.is_on() && (has_faces || grid.has_hoop_stress(axis)))
    in_lanes(grid.face_box(axis),
             AddViscousFlux<Real>{{diffusivities.viscosity, state, axis, shear},
                                  {to.momentum[0], to.momentum[1], to.momentum[2]},
                                  to.energy});
}

template <Precision Real, class InLanes, class ByIndex>
void add_diffusion(const InLanes& in_lanes, const ByIndex& by_index,
                   const CellDiffusivities<Real>& diffusivities, const StateView<Real>& state,
                   const std::array<View<Real>, 3>& emfs, const FluxView<Real>& fluxes) {
  require_applicable(state, fluxes);
  if (diffusivities.have_emf()) find_emfs(in_lanes, by_index, diffusivities, state, emfs);
  for (int axis = 0; axis < 3; ++axis) {
    add_to_faces(in_lanes, diffusivities, state, emfs, {}, fluxes, axis);
    if (diffusivities.have_emf() && state.grid.has_edges(axis))
      in_lanes(state.grid.edge_box(axis), AddEmf<Real>{emfs[axis], fluxes.edge[axis]});
  }
}

}  // namespace uct::detail
