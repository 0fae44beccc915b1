// Rows of a host's arrays. They have an exact length, any stride and no padding.
#pragma once

#include <algorithm>
#include <uct/sweep/rows.hpp>

namespace uct::detail {

/// Where the batch that would start at `i` starts in a row of exactly `count` ≥ width values. The
/// last one overlaps its neighbour, so a tail needs no code of its own and reads nothing beyond.
template <Number T>
UCT_KERNEL Index batch_start(Index i, Index count) {
  return std::min(i, count - width<T>);
}

/// The length at which kernels see a row of `count` values.
template <Number T>
constexpr Index at_least_a_batch(Index count) {
  return std::max<Index>(count, width<T>);
}

/// Hands out contiguous rows. A row with a stride, or one shorter than a batch, goes through a
/// copy.
template <Number T>
class RowStager {
 public:
  using Real = RealOf<T>;
  static constexpr Index slots = 12;

  /// A row that is at least one batch long. It stays valid for the next `slots − 1` calls.
  UCT_KERNEL const Real* read(const View<Real>& view, Index3 first, Index count) {
    const Real* source = view.row(first, count);
    return direct(view, count) ? source : gather(source, view.strides().i, count);
  }

  Real* spare() {
    next_ = next_ + 1 == slots ? 0 : next_ + 1;
    return buffer_.data() + next_ * pitch;
  }

  static bool direct(const View<Real>& view, Index count) {
    return view.strides().i == 1 && count >= width<T>;
  }

 private:
  static constexpr Index pitch = pitch_for<T>(row_capacity<Real>);

  UCT_ROW_KERNEL const Real* gather(const Real* source, Index stride, Index count) {
    Real* staged = spare();
    for (Index i = 0; i < count; ++i) staged[i] = source[i * stride];
    std::fill(staged + count, staged + at_least_a_batch<T>(count), staged[0]);
    return staged;
  }

  Buffer<Real> buffer_{slots * pitch, 1};
  Index next_ = 0;
};

template <Precision Real>
void write_row(const Real* row, const View<Real>& view, Index3 first, Index count) {
  Real* target = view.row(first, count);
  const Index stride = view.strides().i;
  if (stride == 1 && count > 1) {
    std::copy_n(row, count, target);
  } else {
    for (Index i = 0; i < count; ++i) target[i * stride] = row[i];
  }
}

/// Calls `visit(first, count, thread)` for pieces of rows that fit the working format.
template <Precision Real, std::invocable<Index3, Index, int> Visit>
void parallel_row_pieces(const Box& box, const Visit& visit) {
  const Index length = box.extents().i;
  const Index parts = divide_up(length, row_capacity<Real>);
  parallel_rows(box, [&](Index3 row, int thread) {
    for (Index part = 0; part < parts; ++part) {
      const Index start = split_point(length, parts, part);
      visit(row + Index3{start}, split_point(length, parts, part + 1) - start, thread);
    }
  });
}

}  // namespace uct::detail
