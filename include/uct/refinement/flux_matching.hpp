// Refluxing: a coarse block takes the fluxes and emfs that it shares with a fine one.
#pragma once

#include <limits>
#include <uct/grid/poles.hpp>
#include <uct/refinement/restriction.hpp>

namespace uct::detail {

/// The edges on one end of the polar axis, if a block holds only part of their rings.
inline Box partial_rings(const Grid& grid, bool high) {
  const Poles poles(grid);
  return poles.at(high) && !poles.are_whole() ? poles.layer(grid.edge_box(poles.axial()), high)
                                              : Box{};
}

/// A block with part of a ring may be one of several that go round the axis. Only its emfs show
/// that.
template <Precision Real>
void require_averaged_on_axis(const Grid& grid, const FluxView<Real>& fluxes) {
  const Poles poles(grid);
  const View<Real>& emfs = fluxes.edge[poles.axial()];
  for (const bool high : {false, true}) {
    const Index3 along = unit(poles.azimuth());
    const Box pairs = partial_rings(grid, high).within(emfs.box()).extended(-1 * along);
    for_each_index(pairs, [&](Index3 edge) {
      const bool differ = abs(emfs(edge + along) - emfs(edge)) > 0;
      require(!differ,
              "a fine level that touches the polar axis must cover the full circle in phi. If "
              "several blocks share it, give each ring of edges its mean emf before match_fluxes");
    });
  }
}

/// A ring is one line, so all its coarse edges take the emf of the part that the fine block holds.
template <Precision Real>
struct MatchRing {
  Restrict<Real> emfs;
  Index3 along;    // φ
  Index3 to_fine;  // from coarse edge 0 to the first that the fine block covers
  Index coarse_cells, fine_cells;
  Real nan = std::numeric_limits<Real>::quiet_NaN();

  template <Number T>
  UCT_KERNEL void operator()(Index3 first, T /*fresh*/) const {
    T emf = emfs.template mean<T>(first + to_fine);
    for (int half = 0; half < emfs.count; ++half) {
      const Index3 start = emfs.nesting.child(first + to_fine, emfs.numbers[half]);
      const T own = emfs.fine.template read<T>(start);
      for (Index n = 1; n <= fine_cells; ++n)
        emf = select(emfs.fine.template read<T>(start + n * along) == own, emf, T(nan));
    }
    for (Index n = 0; n <= coarse_cells; ++n) emfs.coarse.write(first + n * along, emf);
  }
};

template <Precision Real, class InLanes>
void match_fluxes(const InLanes& in_lanes, const Grid& fine_grid, const FluxView<Real>& fine,
                  const Grid& coarse_grid, const FluxView<Real>& coarse, Index3 shift) {
  const Nesting<Real> nesting(coarse_grid, fine_grid, shift);
  const Box covered = cells_under(fine_grid, coarse_grid).shifted(shift);
  require_shared_faces(coarse_grid, fine_grid, covered.shifted(-1 * shift));
  const auto match = [&](const View<Real>& from, const View<Real>& to, Index3 stagger, int row,
                         Weight lever_arm, const char* role, int n) {
    const Box shared =
        covered.extended(stagger).within(coarse_grid.cell_box().extended(stagger)).within(to.box());
    if (to.empty() || shared.empty()) return;
    require_covers(from, fine_grid.cell_box().extended(stagger), role, n);
    Restrict<Real>(nesting, from, to, stagger, row, lever_arm).over(in_lanes, shared);
  };
  for (int axis = 0; axis < 3; ++axis) {
    const Index3 across = coarse_grid.stagger(axis);
    match(fine.edge[axis], coarse.edge[axis], coarse_grid.active() - across,
          of(metric_row::length, axis), {}, "the fine emf along ", component::field(axis));
    if (axis >= coarse_grid.dimensions()) continue;
    require(fine.face[axis].scalars.size() == coarse.face[axis].scalars.size(),
            "the two levels differ in their scalars");
    for (int n = 0; n < coarse.face[axis].component_count(); ++n) {
      if (n == component::field(axis)) continue;
      const bool is_emf = measure_of(n) != metric_row::volume;
      const int row = is_emf ? of(metric_row::length, 3 - axis - (n - component::field(0)))
                             : of(metric_row::area, axis);
      // Along φ this flux holds the pressure. On a sphere, a lever arm would disturb a gas at rest.
      const Weight lever_arm = coarse_grid.geometry() == Geometry::spherical && axis == 2
                                   ? Weight()
                                   : nesting.lever_arm(n);
      match(fine.face[axis][n], coarse.face[axis][n], across, row, lever_arm, "a fine flux of ", n);
    }
  }

  const Poles poles(coarse_grid);
  const int phi = poles.azimuth();
  const int axial = poles.axial();
  for (const bool high : {false, true}) {
    if (!poles.at(high) || partial_rings(fine_grid, high).empty()) continue;
    const Box rings = poles.layer(coarse_grid.edge_box(axial), high);
    const Box shared = rings.within(rings.slab(axial, covered.lower[axial], covered.upper[axial]));
    if (shared.empty() || !coarse.edge[axial].box().contains(shared)) continue;
    require_covers(fine.edge[axial], fine_grid.edge_box(axial), "the fine emf along ",
                   component::field(axial));
    const Restrict<Real> emfs(nesting, fine.edge[axial], coarse.edge[axial],
                              coarse_grid.active() - coarse_grid.stagger(axial),
                              of(metric_row::length, axial), {});
    in_lanes(shared.slab(phi, 0, 1),
             MatchRing<Real>{emfs, unit(phi), covered.lower[phi] * unit(phi),
                             coarse_grid.cells()[phi], fine_grid.cells()[phi]});
  }
}

/// Mass crosses each face at the Φ of its centre: see physics/gravity/force.hpp. What it has in
/// the fine faces beyond that of the coarse one is added to the coarse flux of energy.
template <Precision Real, class Potential>
struct MatchPotentialEnergy {
  Potential potential;
  Restrict<Real> flux;  // from the fine flux of mass to the coarse one of energy
  GridView coarse, fine;
  int axis;
  Index3 shift;

  UCT_KERNEL void operator()(Index3 face) const {
    // Where the fine block lies, since Φ need not be periodic.
    const auto centre = static_cast<Real>(potential(coarse.face_centre(axis, face - shift)));
    Real sum = 0;
    Real total = 0;
    for (int n = 0; n < flux.count; ++n) {
      const Index3 child = flux.nesting.child(face, flux.numbers[n]);
      const Real area = flux.nesting.template measure<Real>(flux.measure, face, child);
      const auto own = static_cast<Real>(potential(fine.face_centre(axis, child)));
      sum += area * flux.fine(child) * (own - centre);
      total += area;
    }
    flux.coarse(face) += sum / total;
  }
};

/// After `match_fluxes`, on the sides of the fine block. The cells within are restricted anyway.
template <Precision Real, class Launch, class Potential>
void match_potential_energy(const Launch& launch, const Grid& fine_grid, const FluxView<Real>& fine,
                            const Grid& coarse_grid, const FluxView<Real>& coarse, Index3 shift,
                            const Potential& potential) {
  const Nesting<Real> nesting(coarse_grid, fine_grid, shift);
  const Box covered = cells_under(fine_grid, coarse_grid).shifted(shift);
  for (int axis = 0; axis < coarse_grid.dimensions(); ++axis) {
    const View<Real>& mass = fine.face[axis].density;
    const View<Real>& energy = coarse.face[axis].energy;
    for (const Index side : {covered.lower[axis], covered.upper[axis]}) {
      const Box faces = covered.slab(axis, side, side + 1)
                            .within(coarse_grid.face_box(axis))
                            .within(energy.box());
      if (energy.empty() || faces.empty()) continue;
      require_covers(mass, fine_grid.face_box(axis), "a fine flux of ", component::density);
      const Restrict<Real> flux(nesting, mass, energy, unit(axis), of(metric_row::area, axis), {});
      launch(faces, MatchPotentialEnergy<Real, Potential>{potential, flux, coarse_grid.view(),
                                                          fine_grid.view(), axis, shift});
    }
  }
}

}  // namespace uct::detail
