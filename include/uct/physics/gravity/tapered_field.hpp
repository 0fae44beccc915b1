// A field along an outflow boundary that weakens with height would pile up below ghosts that copy
// it. These ghosts continue its decline.
#pragma once

#include <uct/grid/ghost_rules.hpp>

namespace uct::detail {

/// Changes the ghosts of one side, whose gas keeps its pressure. Only faces for which
/// `is_on_top(last face, its axis)` holds are changed. Each face reads only its own row, so that
/// every block that has it gives it the same value.
template <Precision Real>
void taper_field(const StateView<Real>& state, int axis, bool high,
                 FunctionRef<bool(Index3, int)> is_on_top) {
  const Grid& grid = state.grid;
  const Index ghosts = state.ghosts();
  const Index last = high ? grid.cells()[axis] - 1 : 0;
  const Index3 outward = (high ? 1 : -1) * unit(axis);
  const Box all = grid.cell_box(ghosts);
  const auto add_magnetic_energy = [&](Real sign) {
    const Index first = high ? last + 1 : -ghosts;
    if (state.energy.empty()) return;
    parallel_for_each_index(all.slab(axis, first, first + ghosts), [&](Index3 ghost) {
      for (int k = 0; k < 3; ++k)
        state.energy(ghost) += sign * square(state.centred_field(k, ghost)) / 2;
    });
  };

  add_magnetic_energy(-1);
  for (const int k : {next_axis(axis), next_axis(axis, 2)}) {
    const View<Real>& b = state.field[k];
    // How much ln B falls on the way to a face. It is zero if B rises or changes its sign.
    const auto fall_to = [&](Index3 face) {
      const double own = b(face);
      return own == 0 ? 0 : std::log1p(std::clamp((b(face - outward) - own) / own, 0.0, 2.0));
    };
    parallel_for_each_index(grid.face_box(k, ghosts).slab(axis, last, last + 1), [&](Index3 face) {
      double fall = fall_to(face);
      if (fall == 0 || !is_on_top(face, k)) return;
      const double steepening = std::clamp(fall - fall_to(face - outward), -fall / 8, fall / 4);
      double value = b(face);
      for (Index layer = 1; layer <= ghosts; ++layer) {
        fall += steepening;
        value *= std::exp(-fall);
        // A hook may have put something else here.
        Real& ghost = b(face + layer * outward);
        if (ghost == b(face)) ghost = static_cast<Real>(value);
      }
    });
  }
  // Across the polar axis φ is reversed, so the sum over the faces would not be the divergence.
  Box closed = all;
  const Poles poles(grid);
  if (poles.at(false)) closed.lower[poles.normal()] = 0;
  if (poles.at(true)) closed.upper[poles.normal()] = grid.cells()[poles.normal()];
  for (Index layer = 1; layer <= ghosts; ++layer)
    GhostLayer<Real>(state, axis, high, layer, closed, all.extended(grid.active()), GhostPass::rest)
        .close_cells();
  add_magnetic_energy(1);
}

}  // namespace uct::detail
