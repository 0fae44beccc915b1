// Where a grid stops just short of the axis or the centre, the faces of that side are far narrower
// than the cells beside them. The field through them would need a shorter Δt than any cell does.
#pragma once

#include <uct/grid/grid.hpp>

namespace uct::detail {

/// How many times wider a cell is than its face on a side, along the angles that the grid resolves.
/// It is 1 on the axis itself, and at the centre.
[[gnu::cold]] inline double narrowness(const Grid& grid, int axis, bool high) {
  const Index face = high ? grid.cells()[axis] : 0;
  double ratio = 1;
  for (int angle = axis + 1; angle < grid.dimensions(); ++angle) {
    const Scale scale = scale_of(grid.geometry(), axis, angle);
    const double on_face = scale(grid.face_position(axis, face));
    if (on_face == 0 || grid.domain_cells()[angle] == 1) continue;
    const double in_cell = scale(grid.cell_centre((high ? face - 1 : 0) * unit(axis))[axis]);
    ratio = std::max(ratio, in_cell / on_face);
  }
  return ratio;
}

/// Beyond this narrowness a side does not shorten Δt, but has no emf, like a thin conducting wire.
inline constexpr double most_narrowness = 4;

/// For a state or for primitives.
template <class Block>
  requires requires(const Block block) { block.walls.ground(0, false); }
void ground_narrow_sides(const Block& block) {
  if (block.grid.geometry() == Geometry::cartesian) return;
  const Grid grid = block.grid.on_host();
  for (int axis = 0; axis < 2; ++axis) {
    for (const bool high : {false, true}) {
      if (grid.touches_side(axis, high) && narrowness(grid, axis, high) > most_narrowness)
        block.walls.ground(axis, high);
    }
  }
}

}  // namespace uct::detail
