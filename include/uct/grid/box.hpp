// Indices. Cell 0 is the first interior cell; face i and edge i lie at i − ½.
#pragma once

#include <algorithm>
#include <concepts>
#include <cstdint>
#include <ostream>
#include <uct/core/number.hpp>
#include <uct/core/parallel.hpp>

namespace uct {

/// An index along one axis. Cell 0 is a block's first interior cell, so ghost cells below it are
/// negative. Face i and edge i lie at i − ½. Axes are numbered 0, 1 and 2.
using Index = std::int64_t;

/// The indices `i`, `j` and `k` along the three axes, which can also be read as `[axis]`.
struct Index3 {
  Index i = 0, j = 0, k = 0;

  UCT_PORTABLE constexpr Index& operator[](int axis) { return axis == 0 ? i : axis == 1 ? j : k; }
  UCT_PORTABLE constexpr Index operator[](int axis) const {
    return axis == 0 ? i : axis == 1 ? j : k;
  }

  friend constexpr bool operator==(Index3, Index3) = default;
  friend UCT_PORTABLE constexpr Index3 operator+(Index3 a, Index3 b) {
    return {a.i + b.i, a.j + b.j, a.k + b.k};
  }
  friend UCT_PORTABLE constexpr Index3 operator-(Index3 a, Index3 b) {
    return {a.i - b.i, a.j - b.j, a.k - b.k};
  }
  friend UCT_PORTABLE constexpr Index3 operator*(Index s, Index3 a) {
    return {s * a.i, s * a.j, s * a.k};
  }
  friend std::ostream& operator<<(std::ostream& out, Index3 a) {
    return out << '(' << a.i << ", " << a.j << ", " << a.k << ')';
  }
};

/// The index offset of one cell along `axis`.
UCT_PORTABLE constexpr Index3 unit(int axis) {
  return {axis == 0 ? 1 : 0, axis == 1 ? 1 : 0, axis == 2 ? 1 : 0};
}

/// The axis `steps` places after `axis` in the cycle x, y, z.
UCT_PORTABLE constexpr int next_axis(int axis, int steps = 1) { return (axis + steps) % 3; }

/// The indices from `lower` up to, but not including, `upper`.
struct Box {
  Index3 lower, upper;

  /// The number of indices along each axis.
  [[nodiscard]] UCT_PORTABLE constexpr Index3 extents() const { return upper - lower; }
  /// Whether the box holds no index.
  [[nodiscard]] UCT_PORTABLE constexpr bool empty() const {
    return upper.i <= lower.i || upper.j <= lower.j || upper.k <= lower.k;
  }
  /// The total number of indices.
  [[nodiscard]] UCT_PORTABLE constexpr Index size() const {
    return empty() ? 0 : extents().i * extents().j * extents().k;
  }
  /// Whether the j and k of `at` lie in the box, whatever its i.
  [[nodiscard]] UCT_PORTABLE constexpr bool contains_row(Index3 at) const {
    return lower.j <= at.j && at.j < upper.j && lower.k <= at.k && at.k < upper.k;
  }
  /// Whether an index lies in the box.
  [[nodiscard]] UCT_PORTABLE constexpr bool contains(Index3 at) const {
    return lower.i <= at.i && at.i < upper.i && contains_row(at);
  }
  /// Whether all of `other`, which must not be empty, lies in the box.
  [[nodiscard]] UCT_PORTABLE constexpr bool contains(const Box& other) const {
    return contains(other.lower) && contains(other.upper - Index3{1, 1, 1});
  }
  /// Returns the box widened by `margin` at both ends of each axis.
  [[nodiscard]] UCT_PORTABLE constexpr Box grown(Index3 margin) const {
    return {lower - margin, upper + margin};
  }
  /// Returns the box widened by `extra` at the upper end only, as from cells to faces.
  [[nodiscard]] UCT_PORTABLE constexpr Box extended(Index3 extra) const {
    return {lower, upper + extra};
  }
  /// Returns the box with `by` added to every index.
  [[nodiscard]] UCT_PORTABLE constexpr Box shifted(Index3 by) const {
    return {lower + by, upper + by};
  }
  /// The intersection of the two boxes.
  [[nodiscard]] UCT_PORTABLE constexpr Box within(const Box& other) const {
    Box both = *this;
    for (int axis = 0; axis < 3; ++axis) {
      if (other.lower[axis] > lower[axis]) both.lower[axis] = other.lower[axis];
      if (other.upper[axis] < upper[axis]) both.upper[axis] = other.upper[axis];
    }
    return both;
  }
  /// The faces or edges of these cells, given a `stagger` of 1 along each staggered axis. The
  /// uppermost layer is left to the next box, unless the cells reach `end`.
  [[nodiscard]] UCT_PORTABLE constexpr Box owned(Index3 stagger, Index3 end) const {
    for (int axis = 0; axis < 3; ++axis) {
      if (upper[axis] < end[axis]) stagger[axis] = 0;
    }
    return extended(stagger);
  }
  /// Returns this box with its range along `axis` replaced by [first, end).
  [[nodiscard]] UCT_PORTABLE constexpr Box slab(int axis, Index first, Index end) const {
    Box result = *this;
    result.lower[axis] = first;
    result.upper[axis] = end;
    return result;
  }

  friend constexpr bool operator==(const Box&, const Box&) = default;
  friend std::ostream& operator<<(std::ostream& out, const Box& box) {
    return out << box.lower << " to " << box.upper - Index3{1, 1, 1};
  }
};

/// Calls `visit(index)` for each index of `box` in order, x fastest, on the calling thread.
template <std::invocable<Index3> Visit>
void for_each_index(const Box& box, const Visit& visit) {
  for (Index k = box.lower.k; k < box.upper.k; ++k) {
    for (Index j = box.lower.j; j < box.upper.j; ++j) {
      for (Index i = box.lower.i; i < box.upper.i; ++i) visit(Index3{i, j, k});
    }
  }
}

namespace detail {

/// Piece `part` of `length` cut into `parts` nearly equal pieces starts here.
constexpr Index split_point(Index length, Index parts, Index part) { return length * part / parts; }

/// The periodic image of `n` in [0, period).
UCT_PORTABLE constexpr Index wrap(Index n, Index period) { return (n % period + period) % period; }

constexpr Index divide_up(Index n, Index divisor) { return (n + divisor - 1) / divisor; }
constexpr Index round_up(Index n, Index multiple) { return divide_up(n, multiple) * multiple; }

/// Shares `box` out among the threads, in slabs of its slowest axis, and calls `visit(slab,
/// thread)`.
inline void parallel_slabs(const Box& box, FunctionRef<void(const Box&, int)> visit) {
  if (box.empty()) return;
  constexpr Index worth_a_thread = 2048;
  const Index threads = box.size() < worth_a_thread ? 1 : thread_count();
  // A faster axis is cut where the slowest would give some threads much more than others.
  const Index3 n = box.extents();
  const int axis = n.k >= std::min(4 * threads, n.j) && n.k > 1 ? 2 : n.j > 1 ? 1 : 0;
  const Index parts = std::min(n[axis], threads);
  parallel_for(parts, [&](Index part, int thread) {
    const auto start = [&](Index p) { return box.lower[axis] + split_point(n[axis], parts, p); };
    visit(box.slab(axis, start(part), start(part + 1)), thread);
  });
}

}  // namespace detail

/// Calls `visit(index)` once for each index of `box`, on all threads and in no fixed order.
template <std::invocable<Index3> Visit>
void parallel_for_each_index(const Box& box, const Visit& visit) {
  detail::parallel_slabs(box,
                         [&](const Box& slab, int /*thread*/) { for_each_index(slab, visit); });
}

namespace detail {

/// Those two, as launchers of per-index functors.
struct OnThisThread {
  template <std::invocable<Index3> Visit>
  void operator()(const Box& box, const Visit& visit) const {
    for_each_index(box, visit);
  }
};
struct OnAllThreads {
  template <std::invocable<Index3> Visit>
  void operator()(const Box& box, const Visit& visit) const {
    parallel_for_each_index(box, visit);
  }
};

}  // namespace detail

/// Calls `visit` with the first index of each row of `box` along x, on all threads.
template <std::invocable<Index3> Visit>
void parallel_for_each_row(const Box& box, const Visit& visit) {
  const auto visit_rows = [&](const Box& slab, int /*thread*/) {
    if (slab.lower.i == box.lower.i)
      for_each_index(slab.slab(0, box.lower.i, box.lower.i + 1), visit);
  };
  detail::parallel_slabs(box, visit_rows);
}

}  // namespace uct
