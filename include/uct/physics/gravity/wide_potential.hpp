// The samples of Φ that fifth order needs: three layers of ghosts, and corrected values on faces.
#pragma once

#include <functional>
#include <uct/grid/fields.hpp>
#include <uct/reconstruction/point_values.hpp>

namespace uct::detail {

/// Φ of the periodic image of a cell, plus its rise over the periods between them.
[[gnu::cold]] inline double continued_potential(const std::function<double(Vector3)>& potential,
                                                const Grid& grid, int axis, Index3 cell) {
  const Index3 image = grid.periodic_image(cell, axis);
  const auto on_side = [&](Index face) {
    return potential(
        grid.face_centre(axis, cell + (face - grid.offset()[axis] - cell[axis]) * unit(axis)));
  };
  const Index period = grid.domain_cells()[axis];
  const Index periods = (cell[axis] - image[axis]) / period;
  const double rise =
      periods == 0 ? 0 : static_cast<double>(periods) * (on_side(period) - on_side(0));
  return potential(grid.cell_centre(image)) + rise;
}

/// Fills the ghosts of `centres` along `axis`, and corrects Φ on its `faces` as a flux. A ghost
/// where Φ is not finite takes the value of the nearest cell.
template <Precision Real>
[[gnu::cold]] void widen_potential(const std::function<double(Vector3)>& potential,
                                   const Grid& grid, int axis, bool is_periodic,
                                   const View<Real>& centres, const View<Real>& faces) {
  for_each_index(grid.cell_box().grown(3 * unit(axis)), [&](Index3 cell) {
    if (grid.cell_box().contains(cell)) return;
    centres(cell) = static_cast<Real>(is_periodic ? continued_potential(potential, grid, axis, cell)
                                                  : potential(grid.cell_centre(cell)));
    if (is_finite(centres(cell))) return;
    const Index first = -grid.offset()[axis];
    Index3 nearest = cell;
    nearest[axis] = std::clamp<Index>(cell[axis], first, first + grid.domain_cells()[axis] - 1);
    centres(cell) = static_cast<Real>(potential(grid.cell_centre(nearest)));
  });
  for_each_index(grid.face_box(axis), [&](Index3 face) {
    Six<Real> cells{};
    for (int n = 0; n < 6; ++n) cells.values[n] = centres(face + (n - 3) * unit(axis));
    faces(face) += flux_correction(cells);
  });
}

}  // namespace uct::detail
