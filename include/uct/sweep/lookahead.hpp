// A tile's rows are too short for the hardware to prefetch, and the kernels that touch them are too
// brief to hide the wait. So the Riemann solver asks for them, while it waits on its roots.
#pragma once

#include <algorithm>
#include <array>
#include <uct/sweep/rows.hpp>

namespace uct::detail {

/// Rows of the host's arrays that will be needed next, one for each component.
template <Precision Real>
using RowsAhead = std::array<const Real*, component::scalar(0)>;

/// Batches that share a cache line take turns, so that each line is asked for once.
template <Number T>
UCT_KERNEL void prefetch(const RowsAhead<RealOf<T>>& rows, Columns<T> at) {
  constexpr Index count = std::tuple_size_v<RowsAhead<RealOf<T>>>;
  constexpr Index turns = std::clamp<Index>(cache_line / sizeof(T), 1, count);
  const auto turn = static_cast<std::size_t>(at.i) / width<T> % turns;
  const auto* mine = rows.data() + turn * (count / turns);
#pragma GCC unroll 8
  for (Index n = 0; n < count / turns; ++n) __builtin_prefetch(mine[n] + at.i);
}

/// Follows one state's rows through a tile, at a fixed offset from the cursor.
template <Precision Real>
class Lookahead {
 public:
  /// Forgets every component. Rows that lead nowhere point to `idle`, which is in cache.
  void clear(const Real* idle) {
    count_ = 0;
    idle_ = idle;
    rows_.fill(idle);
  }

  /// The row of `view` at `offset` from the cursor is wanted whenever it lies in `box`.
  void follow(const View<Real>& view, const Box& box, Index3 offset) {
    if (view.empty() || view.strides().i != 1 || count_ == streams_.size()) return;
    streams_[count_++] = {&view(box.lower), view.strides(), box.lower - offset, box.extents()};
  }

  void move_to(Index3 cursor) {
    for (std::size_t n = 0; n < count_; ++n) {
      const auto& [first, strides, start, extents] = streams_[n];
      const Index3 row = cursor - start;
      const bool wanted = Box{{}, extents}.contains_row(row);
      rows_[n] = wanted ? first + row.j * strides.j + row.k * strides.k : idle_;
    }
  }

  [[nodiscard]] const RowsAhead<Real>& rows() const { return rows_; }

 private:
  struct Stream {
    const Real* first = nullptr;
    Index3 strides, start, extents;
  };

  RowsAhead<Real> rows_{};
  std::array<Stream, std::tuple_size_v<RowsAhead<Real>>> streams_{};
  std::size_t count_ = 0;
  const Real* idle_ = nullptr;
};

}  // namespace uct::detail
