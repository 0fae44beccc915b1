// A tile's rows are too short for the hardware to prefetch, and the kernels that touch them are too
// brief to hide the wait. So the Riemann solver asks for them, while it waits on its roots and
// divisions.
#pragma once

#include <array>
#include <cstdint>
#include <uct/sweep/bands.hpp>

namespace uct::detail {

/// Any address will do, even one beyond its array.
UCT_KERNEL void prefetch(std::intptr_t address) {
  __builtin_prefetch(reinterpret_cast<const void*>(address));  // NOLINT(*-int-to-ptr)
}

/// For a loop that streams through an array, since the hardware starts afresh in every page.
UCT_KERNEL void prefetch_beyond(const void* here) {
  prefetch(reinterpret_cast<std::intptr_t>(here) + Index{16 * cache_line});
}

/// Addresses from which a kernel prefetches as many columns as it computes. Their number is fixed,
/// because an inner loop would cost more than the wait.
using RowsAhead = std::array<std::intptr_t, 6>;

/// Batches that share a cache line take turns, so that a line is seldom asked for twice.
template <Number T>
UCT_KERNEL void prefetch(const RowsAhead& rows, Columns<T> at) {
  constexpr std::size_t turns = std::clamp<std::size_t>(cache_line / sizeof(T), 1, 3);
  constexpr std::size_t count = std::tuple_size_v<RowsAhead> / turns;
  const auto* mine = rows.data() + static_cast<std::size_t>(at.i) / width<T> % turns * count;
#pragma GCC unroll 6
  for (std::size_t n = 0; n < count; ++n) prefetch(mine[n] + at.i * Index{sizeof(RealOf<T>)});
}

/// Follows the caller's views through a tile, one band ahead of the jobs that touch them.
class Lookahead {
 public:
  /// `kernels` share the work. Rows that lead nowhere point to `idle`, which is in cache.
  Lookahead(const Bands& bands, int kernels, const void* idle)
      : bands_(bands), kernels_(kernels), idle_(reinterpret_cast<std::intptr_t>(idle)) {}

  [[nodiscard]] const RowsAhead& rows_for(int kernel) const { return rows_[kernel]; }

  void clear() {
    followed_ = 0;
    for (RowsAhead& rows : rows_) rows.fill(idle_);
  }

  /// A job touches `box` of `view`, at `lag` from the cursor. Views whose lines lie much farther
  /// apart than a band's, and any that no longer fit, are left to the hardware.
  template <Precision Real>
  void follow(const View<Real>& view, const Box& box, Index3 lag) {
    const Index3 strides = view.strides();
    const bool compact = bands_.lines == 1 || (strides.j > 0 && strides.j < 2 * bands_.line_length);
    if (strides.i != 1 || !compact || followed_ == kernels_ * per_kernel) return;
    const Index3 bytes = Index{sizeof(Real)} * strides;
    Box cursors = box.shifted(Index3{} - lag);
    const auto origin = reinterpret_cast<std::intptr_t>(&view(box.lower)) -
                        cursors.lower.j * bytes.j - cursors.lower.k * bytes.k;
    cursors.lower.j -= bands_.lines - 1;
    streams_[followed_] = {cursors, origin, bytes,
                           &rows_[followed_ % kernels_][followed_ / kernels_]};
    ++followed_;
  }

  void move_to(Index3 next_cursor) {
    for (int n = 0; n < followed_; ++n) {
      const auto& [cursors, origin, bytes, row] = streams_[n];
      const std::intptr_t address = origin + next_cursor.j * bytes.j + next_cursor.k * bytes.k;
      *row = cursors.contains_row(next_cursor) ? address : idle_;
    }
  }

 private:
  static constexpr int most_kernels = 6;
  static constexpr int per_kernel = std::tuple_size_v<RowsAhead>;

  struct Stream {
    Box cursors;               // those whose bands touch the view
    std::intptr_t origin = 0;  // of the band of a cursor at zero
    Index3 bytes;
    std::intptr_t* row = nullptr;
  };

  Bands bands_;
  int kernels_;
  std::intptr_t idle_;
  std::array<RowsAhead, most_kernels> rows_{};
  std::array<Stream, most_kernels * per_kernel> streams_{};
  int followed_ = 0;
};

}  // namespace uct::detail
