// A field along an outflow boundary that weakens with height would pile up below ghosts that copy
// it. These ghosts continue its decline.
#pragma once

#include <uct/grid/ghost_rules.hpp>
#include <uct/step/term_loops.hpp>

namespace uct::detail {

/// A side of a block, with its `ghosts` layers.
template <Precision Real>
struct OutflowSide {
  StateWithScalars<Real> state;
  int axis;
  bool high;
  Index ghosts;
  /// The outward rise of Φ across each cell of the last two layers.
  PlainView<double> rises{};

  [[nodiscard]] UCT_KERNEL Index3 outward() const { return (high ? 1 : -1) * unit(axis); }
  /// The last layer of component `n`, with its ghosts along the other axes.
  [[nodiscard]] Box last_layer(int n = component::density) const {
    const Index last = high ? state.grid.cells()[axis] - 1 : 0;
    return state.grid.cell_box(ghosts).extended(state.stagger(n)).slab(axis, last, last + 1);
  }
};

template <Precision Real>
struct AddMagneticEnergy {
  StateWithScalars<Real> state;
  Real sign;

  UCT_KERNEL void operator()(Index3 cell) const {
    for (int k = 0; k < 3; ++k)
      state.energy(cell) += sign * square(state.centred_field(k, cell)) / 2;
  }
};

/// Continues the field along `k` from a last face, if that is on top. It reads only its own row, so
/// that every block that has it gives it the same value.
template <Precision Real>
struct TaperRow {
  OutflowSide<Real> side;
  int k;

  UCT_KERNEL void operator()(Index3 face) const {
    const GridView& grid = side.state.grid;
    const PlainView<Real>& b = side.state.field[k];
    const Index3 outward = side.outward();
    // How much ln B falls on the way to a face. It is zero if B rises or changes its sign.
    const auto fall_to = [&](Index3 at) {
      const double own = b(at);
      return own == 0 ? 0 : std::log1p(clamp((b(at - outward) - own) / own, 0.0, 2.0));
    };
    double fall = fall_to(face);
    // Along θ it is rotation that stratifies a disc.
    if (fall == 0 || !(is_angle(grid.geometry(), side.axis) ||
                       side.rises(face) + side.rises(face - grid.stagger(k)) > 0))
      return;
    const double steepening = clamp(fall - fall_to(face - outward), -fall / 8, fall / 4);
    double value = b(face);
    for (Index layer = 1; layer <= side.ghosts; ++layer) {
      fall += steepening;
      value *= std::exp(-fall);
      // A hook may have put something else here.
      Real& ghost = b(face + layer * outward);
      if (ghost == b(face)) ghost = static_cast<Real>(value);
    }
  }
};

/// Restores div B = 0 in the ghosts behind one of the last cells.
template <Precision Real>
struct CloseRow {
  OutflowSide<Real> side;

  UCT_KERNEL void operator()(Index3 cell) const {
    const Box row{cell, cell + Index3{1, 1, 1}};
    for (Index layer = 1; layer <= side.ghosts; ++layer)
      GhostLayer<Real>(side.state, side.axis, side.high, layer, row, row, GhostPass::rest)
          .close_cells();
  }
};

/// The gas of the ghosts keeps its pressure.
template <Precision Real, TermLoops<Real> Loops>
void taper_field(const Loops& loops, const OutflowSide<Real>& side) {
  const GridView& grid = side.state.grid;
  const auto add_magnetic_energy = [&](Real sign) {
    if (side.state.energy.empty()) return;
    loops(ghost_layers(grid, side.last_layer(), component::energy, side.axis, side.high, 1,
                       side.ghosts),
          AddMagneticEnergy<Real>{side.state, sign});
  };

  add_magnetic_energy(-1);
  for (const int k : {next_axis(side.axis), next_axis(side.axis, 2)})
    loops(side.last_layer(component::field(k)), TaperRow<Real>{side, k});
  // Across the polar axis φ is reversed, so the sum over the faces would not be the divergence.
  Box closed = grid.cell_box(side.ghosts);
  const Poles poles(grid);
  if (poles.at(false)) closed.lower[poles.normal()] = 0;
  if (poles.at(true)) closed.upper[poles.normal()] = grid.cells()[poles.normal()];
  loops(closed.within(side.last_layer()), CloseRow<Real>{side});
  add_magnetic_energy(1);
}

}  // namespace uct::detail
