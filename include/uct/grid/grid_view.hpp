#pragma once

#include <uct/grid/geometry.hpp>
#include <uct/grid/metric.hpp>

namespace uct {

/// The indices, positions and measures of a `Grid`. It does not own the tables that it reads.
class GridView {
 public:
  [[nodiscard]] UCT_PORTABLE Geometry geometry() const { return geometry_; }
  /// Whether it is Cartesian, with one spacing along each axis.
  [[nodiscard]] UCT_PORTABLE bool is_uniform() const { return doubles_.empty(); }
  /// Whether all cells along `axis` are alike: evenly spaced, and neither a radius nor θ.
  [[nodiscard]] UCT_PORTABLE bool is_even(int axis) const { return !has(uneven_, axis); }
  [[nodiscard]] bool can_be_periodic(int axis) const { return is_even(axis) || has(wraps_, axis); }
  [[nodiscard]] bool is_on_device() const { return is_uniform() || is_placed_; }
  /// Whether one side of this block is a side of the domain.
  [[nodiscard]] UCT_PORTABLE bool touches_side(int axis, bool high) const {
    return high ? offset_[axis] + cells_[axis] == domain_cells_[axis] : offset_[axis] == 0;
  }
  /// Whether one side of this block is R = 0, θ = 0 or θ = π.
  [[nodiscard]] UCT_PORTABLE bool touches_axis(int axis, bool high) const {
    return has(high ? high_poles_ : low_poles_, axis) && touches_side(axis, high);
  }
  [[nodiscard]] UCT_PORTABLE int dimensions() const { return dimensions_; }
  [[nodiscard]] UCT_PORTABLE Index3 cells() const { return cells_; }
  [[nodiscard]] UCT_PORTABLE Index3 domain_cells() const { return domain_cells_; }
  /// The global index of this block's cell 0.
  [[nodiscard]] UCT_PORTABLE Index3 offset() const { return offset_; }
  /// In coordinates. On a stretched axis, it is the mean.
  [[nodiscard]] UCT_PORTABLE Vector3 spacing() const { return spacing_; }
  [[nodiscard]] UCT_PORTABLE Vector3 domain_lower() const { return lower_; }
  [[nodiscard]] UCT_PORTABLE double domain_length(int axis) const {
    return spacing_[axis] * static_cast<double>(domain_cells_[axis]);
  }
  /// Of a uniform grid. On any other, name the cell.
  [[nodiscard]] UCT_PORTABLE double cell_volume() const {
    return spacing_.x * spacing_.y * spacing_.z;
  }
  [[nodiscard]] UCT_PORTABLE double cell_volume(Index3 cell) const {
    return is_uniform() ? cell_volume() : measure(detail::metric_row::volume, cell);
  }
  [[nodiscard]] UCT_PORTABLE double face_area(int axis, Index3 face) const {
    return is_uniform() ? spacing_[next_axis(axis)] * spacing_[next_axis(axis, 2)]
                        : measure(of(detail::metric_row::area, axis), face);
  }
  [[nodiscard]] UCT_PORTABLE double edge_length(int axis, Index3 edge) const {
    return is_uniform() ? spacing_[axis] : measure(of(detail::metric_row::length, axis), edge);
  }
  /// The length that sets Δt: the volume over the mean of the two areas.
  [[nodiscard]] UCT_PORTABLE double cell_width(int axis, Index3 cell) const {
    return is_uniform() ? spacing_[axis] : 1 / doubles_.product(detail::per_length(axis), cell);
  }
  /// The coordinate of face `n` along `axis`.
  [[nodiscard]] UCT_PORTABLE double face_position(int axis, Index n) const {
    return is_uniform() ? lower_[axis] + static_cast<double>(offset_[axis] + n) * spacing_[axis]
                        : doubles_.row(axis, detail::metric_row::face)[n];
  }
  /// The index, in this block, of the domain's cell that holds a coordinate or is nearest to it.
  [[nodiscard]] Index cell_at(int axis, double coordinate) const {
    Index first = -offset_[axis];
    for (Index end = first + domain_cells_[axis]; end - first > 1;) {
      const Index middle = first + (end - first) / 2;
      (coordinate < face_position(axis, middle) ? end : first) = middle;
    }
    return first;
  }

  /// The same place in the domain, if `axis` is periodic.
  [[nodiscard]] UCT_PORTABLE Index3 periodic_image(Index3 at, int axis) const {
    at[axis] = detail::wrap(at[axis] + offset_[axis], domain_cells_[axis]) - offset_[axis];
    return at;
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

  /// Whether `axis` is an ignorable angle.
  [[nodiscard]] UCT_PORTABLE bool has_hoop_stress(int axis) const {
    return axis >= dimensions_ && is_angle(geometry_, axis);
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

  /// Its centroid.
  [[nodiscard]] UCT_PORTABLE Vector3 cell_centre(Index3 cell) const { return position(cell, {}); }
  [[nodiscard]] UCT_PORTABLE Vector3 face_centre(int axis, Index3 face) const {
    return position(face, stagger(axis));
  }
  [[nodiscard]] UCT_PORTABLE Vector3 edge_centre(int axis, Index3 edge) const {
    const auto along = [&](int a, Index n) {
      if (a == axis && !is_even(a)) return (face_position(a, n) + face_position(a, n + 1)) / 2;
      return coordinate(a, n, a != axis && a < dimensions_ ? 1 : 0);
    };
    return {along(0, edge.i), along(1, edge.j), along(2, edge.k)};
  }

  /// For the library's kernels.
  template <Precision Real>
  [[nodiscard]] UCT_KERNEL const detail::Metric<Real>& metric() const {
    if constexpr (std::same_as<Real, float>) {
      return floats_;
    } else {
      return doubles_;
    }
  }

  friend bool operator==(const GridView&, const GridView&) = default;

 private:
  friend class Grid;

  static UCT_PORTABLE bool has(unsigned axes, int axis) { return (axes >> axis & 1) != 0; }

  [[nodiscard]] UCT_PORTABLE double measure(int row, Index3 at) const {
    return doubles_.product(detail::Weight(row), at);
  }

  [[nodiscard]] UCT_KERNEL double coordinate(int axis, Index n, Index staggered) const {
    if (!is_uniform())
      return doubles_.row(
          axis, staggered != 0 ? detail::metric_row::face : detail::metric_row::centre)[n];
    const auto halves = static_cast<double>(2 * (offset_[axis] + n) + 1 - staggered);
    return axis < dimensions_ ? lower_[axis] + halves / 2 * spacing_[axis] : 0;
  }

  [[nodiscard]] UCT_KERNEL Vector3 position(Index3 at, Index3 staggered) const {
    return {coordinate(0, at.i, staggered.i), coordinate(1, at.j, staggered.j),
            coordinate(2, at.k, staggered.k)};
  }

  int dimensions_ = 1;
  Index3 cells_{1, 1, 1};
  Index3 domain_cells_{1, 1, 1};
  Index3 offset_{};
  Vector3 lower_{-0.5, -0.5, -0.5};
  Vector3 spacing_{1, 1, 1};
  Geometry geometry_ = Geometry::cartesian;
  unsigned uneven_ = 0, wraps_ = 0, low_poles_ = 0, high_poles_ = 0;  // a bit for each axis
  bool is_placed_ = false;
  detail::Metric<double> doubles_;
  detail::Metric<float> floats_;
};

}  // namespace uct
