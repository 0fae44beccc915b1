// The gas that a boundary lets in may be faster than any in the domain.
#pragma once

#include <uct/step/run.hpp>

namespace uct::detail {

/// Raises `limit` by the signal rates in the ghosts behind each open boundary, times `factor`.
template <Precision Real>
[[gnu::cold]] void heed_inflow(const Run<Real>& run, const Blocks<Real>& states, StepLimit& limit,
                               double factor = 1) {
  for (std::size_t block = 0; block < states.size(); ++block) {
    const StateView<Real>& state = states[block];
    for (int side = 0; side < 2 * state.grid.dimensions(); ++side) {
      const int axis = side / 2;
      const bool high = side % 2 == 1;
      if (state.walls.wraps(axis) || !state.grid.touches_side(axis, high)) continue;
      const Grid grid = state.grid.on_host();
      if (grid.touches_axis(axis, high) || is_centre(grid, axis, high)) continue;
      // A narrow boundary first uses up the margin of the Courant number.
      const double narrow =
          state.walls.has_no_emf(axis, high)
              ? 1
              : std::max(narrowness(grid, axis, high) * run.courant.safety(), 1.0);
      const auto rate = [&](const Box& ghosts) {
        return factor * narrow *
               run.backend->survey(block, state, ghosts, unmarked, nullptr).signal_rate;
      };
      const Index at = high ? grid.cells()[axis] : -1;
      const LimitingCells ghosts{grid.offset(), grid.cell_box().slab(axis, at, at + 1), rate};
      limit.raise_rate(rate(ghosts.cells), "inflow", &ghosts);
    }
  }
}

/// Of this process's blocks, whose ghosts are filled.
template <Precision Real>
double inflow_rate(const Run<Real>& run, const Blocks<Real>& states) {
  StepLimit limit(run.courant, false);
  heed_inflow(run, states, limit);
  return limit.rate();
}

}  // namespace uct::detail
