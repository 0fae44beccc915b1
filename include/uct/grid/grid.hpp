#pragma once

#include <array>
#include <cmath>
#include <uct/core/error.hpp>
#include <uct/grid/box.hpp>
#include <vector>

namespace uct {

/// A position or a vector in the axes of the grid.
struct Vector3 {
  double x = 0, y = 0, z = 0;

  UCT_PORTABLE constexpr double& operator[](int axis) { return axis == 0 ? x : axis == 1 ? y : z; }
  UCT_PORTABLE constexpr double operator[](int axis) const {
    return axis == 0 ? x : axis == 1 ? y : z;
  }

  friend constexpr bool operator==(Vector3, Vector3) = default;
  friend UCT_PORTABLE constexpr Vector3 operator+(Vector3 a, Vector3 b) {
    return {a.x + b.x, a.y + b.y, a.z + b.z};
  }
  friend UCT_PORTABLE constexpr Vector3 operator-(Vector3 a, Vector3 b) {
    return {a.x - b.x, a.y - b.y, a.z - b.z};
  }
  friend UCT_PORTABLE constexpr Vector3 operator*(double s, Vector3 a) {
    return {s * a.x, s * a.y, s * a.z};
  }
  friend UCT_PORTABLE constexpr double dot(Vector3 a, Vector3 b) {
    return a.x * b.x + a.y * b.y + a.z * b.z;
  }
};

/// A uniform Cartesian grid, or one block of it. Indices are local to the block; positions come
/// from global indices, so they have the same bits however the domain is cut.
class Grid {
 public:
  Grid() = default;

  /// One, two or three cell counts give a grid of that many dimensions. Other axes have one cell of
  /// unit width, centred on zero.
  Grid(const std::vector<Index>& cells, Vector3 lower, Vector3 upper)
      : dimensions_(static_cast<int>(cells.size())) {
    detail::require(dimensions_ >= 1 && dimensions_ <= 3, "a grid has 1 to 3 dimensions, not ",
                    cells.size());
    double total = 1;
    for (int axis = 0; axis < dimensions_; ++axis) {
      const Index count = cells[axis];
      detail::require(count >= 1, "the grid needs at least one cell along ", "xyz"[axis], ", not ",
                      count);
      const double spacing = (upper[axis] - lower[axis]) / static_cast<double>(count);
      detail::require(is_finite(spacing) && spacing > 0, "the grid needs finite bounds with ",
                      "lower < upper along ", "xyz"[axis], ", not ", lower[axis], " and ",
                      upper[axis]);
      cells_[axis] = domain_cells_[axis] = count;
      lower_[axis] = lower[axis];
      spacing_[axis] = spacing;
      total *= static_cast<double>(count);
    }
    detail::require(total < 0x1p50, "a grid of ", total, " cells is too large to index");
  }

  /// The part of the domain that holds the given global cells.
  [[nodiscard]] Grid block(const Box& global_cells) const {
    detail::require(!global_cells.empty() && Box{{}, domain_cells_}.contains(global_cells),
                    "the block ", global_cells, " does not lie in a domain of ", domain_cells_,
                    " cells");
    Grid part = *this;
    part.offset_ = global_cells.lower;
    part.cells_ = global_cells.extents();
    return part;
  }

  [[nodiscard]] UCT_PORTABLE int dimensions() const { return dimensions_; }
  [[nodiscard]] UCT_PORTABLE Index3 cells() const { return cells_; }
  [[nodiscard]] UCT_PORTABLE Index3 domain_cells() const { return domain_cells_; }
  /// The global index of this block's cell 0.
  [[nodiscard]] UCT_PORTABLE Index3 offset() const { return offset_; }
  [[nodiscard]] UCT_PORTABLE Vector3 spacing() const { return spacing_; }
  [[nodiscard]] UCT_PORTABLE Vector3 domain_lower() const { return lower_; }
  [[nodiscard]] UCT_PORTABLE double domain_length(int axis) const {
    return spacing_[axis] * static_cast<double>(domain_cells_[axis]);
  }
  [[nodiscard]] UCT_PORTABLE double cell_volume() const {
    return spacing_.x * spacing_.y * spacing_.z;
  }

  /// 1 along each axis of the grid, 0 along the others.
  [[nodiscard]] UCT_PORTABLE Index3 active() const {
    return {1, dimensions_ > 1 ? 1 : 0, dimensions_ > 2 ? 1 : 0};
  }
  /// A field component lives on faces if the grid extends along it, and at cell centres if not.
  [[nodiscard]] UCT_PORTABLE Index3 stagger(int axis) const { return active()[axis] * unit(axis); }
  /// The emf along `axis` lives on edges if the grid extends along both other axes.
  [[nodiscard]] UCT_PORTABLE bool has_edges(int axis) const {
    return dimensions_ == 3 || (dimensions_ == 2 && axis == 2);
  }

  [[nodiscard]] UCT_PORTABLE Box cell_box(Index ghosts = 0) const {
    return Box{{}, cells_}.grown(ghosts * active());
  }
  [[nodiscard]] UCT_PORTABLE Box face_box(int axis, Index ghosts = 0) const {
    return cell_box(ghosts).extended(stagger(axis));
  }
  [[nodiscard]] UCT_PORTABLE Box edge_box(int axis) const {
    return cell_box().extended(active() - stagger(axis));
  }

  [[nodiscard]] UCT_PORTABLE Vector3 cell_centre(Index3 cell) const { return position(cell, {}); }
  [[nodiscard]] UCT_PORTABLE Vector3 face_centre(int axis, Index3 face) const {
    return position(face, stagger(axis));
  }
  [[nodiscard]] UCT_PORTABLE Vector3 edge_centre(int axis, Index3 edge) const {
    return position(edge, active() - stagger(axis));
  }

  friend bool operator==(const Grid&, const Grid&) = default;

 private:
  [[nodiscard]] UCT_PORTABLE Vector3 position(Index3 at, Index3 staggered) const {
    Vector3 result;
    for (int axis = 0; axis < dimensions_; ++axis) {
      const auto halves = static_cast<double>(2 * (offset_[axis] + at[axis]) + 1 - staggered[axis]);
      result[axis] = lower_[axis] + halves / 2 * spacing_[axis];
    }
    return result;
  }

  int dimensions_ = 1;
  Index3 cells_{1, 1, 1};
  Index3 domain_cells_{1, 1, 1};
  Index3 offset_{};
  Vector3 lower_{-0.5, -0.5, -0.5};
  Vector3 spacing_{1, 1, 1};
};

}  // namespace uct
