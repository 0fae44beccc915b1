// AMReX's arrays, with uct's views of the boxes that this rank holds.
#pragma once

#include <AMReX_MultiFab.H>

#include <uct/grid/state_view.hpp>
#include <uct/interop/array4.hpp>
#include <vector>

#include "arena.hpp"
#include "options.hpp"

namespace run::adaptive {

static_assert(dimensions > 1 && std::same_as<amrex::Real, double>,
              "this needs an AMReX for doubles, in 2D or 3D");

/// The components that lie in cells, in the order of their arrays. In 2D they end with Bz.
inline std::vector<int> cell_components(bool has_energy) {
  std::vector<int> components{uct::component::density};
  for (int axis = 0; axis < 3; ++axis) components.push_back(uct::component::momentum(axis));
  if (has_energy) components.push_back(uct::component::energy);
  if (dimensions == 2) components.push_back(uct::component::field(2));
  return components;
}

inline uct::Box box_of(const amrex::Box& box) {
  const amrex::Dim3 low = lbound(box);
  const amrex::Dim3 high = ubound(box);
  return {{low.x, low.y, low.z}, {high.x + 1, high.y + 1, high.z + 1}};
}

/// Some boxes of one level.
struct Layout {
  amrex::BoxArray boxes;
  amrex::DistributionMapping owners;
  uct::Grid domain;
  bool has_energy = true;
  /// The blocks by whose indices the boxes are viewed, if not the boxes themselves.
  amrex::BoxArray blocks{};
};

/// Several `MultiFab`s on one layout, and a view of each local box.
template <class BlockView>
class Arrays {
 public:
  std::vector<amrex::MultiFab> parts;
  std::vector<BlockView> blocks;

  /// Copies wherever these overlap the interior of `other`, including up to `ghosts` layers.
  void copy_from(const Arrays& other, const amrex::Periodicity& period, int ghosts = 0) {
    for (std::size_t n = 0; n < parts.size() && !other.parts.empty(); ++n)
      parts[n].ParallelCopy(other.parts[n], 0, 0, parts[n].nComp(), 0, ghosts, period);
  }

 protected:
  /// `place(view of a block, its grid, n, view of component n)`.
  template <class Place>
  void add(const Layout& layout, uct::Index3 stagger, int components, int ghosts,
           const Place& place) {
    amrex::IntVect nodal;
    for (int axis = 0; axis < dimensions; ++axis) nodal[axis] = static_cast<int>(stagger[axis]);
    amrex::MultiFab& part =
        parts.emplace_back(amrex::convert(layout.boxes, nodal), layout.owners, components, ghosts,
                           amrex::MFInfo().SetArena(&HugePageArena::shared()));
    blocks.resize(part.local_size());
    for (int local = 0; local < part.local_size(); ++local) {
      const amrex::BoxArray& boxes = layout.blocks.empty() ? layout.boxes : layout.blocks;
      const uct::Grid block = layout.domain.block(box_of(boxes[part.IndexArray()[local]]));
      for (int n = 0; n < components; ++n)
        place(blocks[local], block, n, uct::array4_view(part.atLocalIdx(local).array(), n, block));
    }
  }
};

/// The cells, then the faces of each axis.
struct StateArrays : Arrays<uct::StateView<double>> {
  StateArrays() = default;
  StateArrays(const Layout& layout, int ghosts) {
    const std::vector<int> components = cell_components(layout.has_energy);
    add(layout, {}, std::ssize(components), ghosts,
        [&](auto& state, const uct::Grid& block, int n, const auto& view) {
          state.grid = block;
          state[components[n]] = view;
        });
    for (int axis = 0; axis < dimensions; ++axis)
      add(layout, uct::unit(axis), 1, ghosts,
          [&](auto& state, const uct::Grid& /*block*/, int /*n*/, const auto& view) {
            state.field[axis] = view;
          });
  }
};

struct FluxArrays : Arrays<uct::FluxView<double>> {
  /// What each of the parts holds: the faces of an axis, or 3 plus the axis of its edges.
  std::vector<int> kinds;

  FluxArrays() = default;
  /// With a `normal`, the boxes have no thickness along it, and hold just what lies in their plane.
  explicit FluxArrays(const Layout& layout, std::optional<int> normal = {}) {
    const std::vector<int> components = cell_components(layout.has_energy);
    for (int axis = 0; axis < 3; ++axis) {
      if (axis < dimensions && axis == normal.value_or(axis))
        add(layout, uct::unit(axis), std::ssize(components), 0,
            [&](auto& fluxes, const uct::Grid& /*block*/, int n, const auto& view) {
              fluxes.face[axis][components[n]] = view;
            });
      kinds.resize(parts.size(), axis);
      if (layout.domain.has_edges(axis) && axis != normal)
        add(layout, layout.domain.active() - layout.domain.stagger(axis), 1, 0,
            [&](auto& fluxes, const uct::Grid& /*block*/, int /*n*/, const auto& view) {
              fluxes.edge[axis] = view;
            });
      kinds.resize(parts.size(), 3 + axis);
    }
  }

  /// Takes the values of `sides`, wherever they overlap these or a periodic image.
  void take(const FluxArrays& sides, const amrex::Periodicity& period) {
    for (std::size_t n = 0; n < sides.parts.size(); ++n)
      parts[std::ranges::find(kinds, sides.kinds[n]) - kinds.begin()].ParallelCopy(sides.parts[n],
                                                                                   period);
  }
};

/// 1 in the cells, and the ghosts, that lie in `covered` or in a periodic image of it.
struct Marks : Arrays<uct::View<double>> {
  Marks() = default;
  Marks(const Layout& layout, int ghosts, const amrex::BoxArray& covered,
        const amrex::Periodicity& period) {
    add(layout, {}, 1, ghosts,
        [](auto& marks, const uct::Grid& /*block*/, int /*n*/, const auto& view) { marks = view; });
    parts[0].setVal(0);
    if (covered.empty()) return;
    const amrex::Box domain = covered.minimalBox();
    const std::vector shifts = period.shiftIntVect();
    for (int local = 0; local < parts[0].local_size(); ++local) {
      amrex::FArrayBox& marks = parts[0].atLocalIdx(local);
      for (const amrex::IntVect& shift : shifts) {
        if (!domain.intersects(marks.box() + shift)) continue;
        for (const auto& overlap : covered.intersections(marks.box() + shift))
          marks.setVal<amrex::RunOn::Host>(1, overlap.second - shift);
      }
    }
  }
};

}  // namespace run::adaptive
