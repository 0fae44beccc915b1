// The passes that add the non-ideal terms to a host's fluxes, on a CPU or a device:
//
//   state ─FindEmf→ emfs ─AddEmf, AddPoyntingFlux→ fluxes ←AddViscousFlux─ state
#pragma once

#include <uct/diffusion/emfs.hpp>
#include <uct/diffusion/viscous_stress.hpp>
#include <uct/stencil/walls.hpp>

namespace uct::detail {

template <Precision Real>
struct GroundWalls {
  PlainState<Real> state;
  int axis;
  PlainView<Real> emfs;

  UCT_KERNEL void operator()(Index3 edge) const {
    if (lies_in_wall(state, axis, edge)) emfs(edge) = 0;
  }
};

/// `in_lanes` runs the functors of sweep/lanes.hpp, and `by_index` plain ones.
template <Precision Real, class InLanes, class ByIndex>
void find_emfs(const InLanes& in_lanes, const ByIndex& by_index,
               const CellDiffusivities<Real>& diffusivities, const StateView<Real>& state,
               const std::array<View<Real>, 3>& emfs) {
  const Grid& grid = state.grid;
  for (int axis = 0; axis < 3; ++axis) {
    const Box edges = grid.edge_box(axis);
    in_lanes(edges, FindEmf<Real>(diffusivities, state, axis, emfs[axis]));
    for (int side = 0; side < 4; ++side) {
      const int normal = next_axis(axis, 1 + side / 2);
      const Index at = side % 2 * grid.cells()[normal];
      if (state.walls.at(normal, side % 2 == 1) || state.walls.is_grounded(normal, side % 2 == 1))
        by_index(edges.slab(normal, at, at + 1),
                 GroundWalls<Real>{PlainState(state), axis, PlainView(emfs[axis])});
    }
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
      in_lanes(state.grid.edge_box(axis),
               AddEmf<Real>{PlainView(emfs[axis]), PlainView(fluxes.edge[axis])});
  }
}

}  // namespace uct::detail
