// The integrator's working format. A *row* is one quantity along x. A *record row* holds each
// number of a record as a row, `pitch` apart; the pitch is a constant, so one pointer finds them
// all.
#pragma once

#include <algorithm>
#include <cstddef>
#include <uct/core/batch.hpp>
#include <uct/grid/fields.hpp>
#include <utility>

/// Marks a loop over a row. It exists once, with its policies inlined, so every cell meets the same
/// instructions and results cannot depend on tiles, threads or blocks.
#if defined(__SANITIZE_ADDRESS__)
#define UCT_ROW_KERNEL __attribute__((noinline))
#elif defined(__clang__)
#define UCT_ROW_KERNEL __attribute__((noinline, flatten))
#elif defined(__GNUC__)
#define UCT_ROW_KERNEL __attribute__((noinline, noclone, flatten))
#else
#define UCT_ROW_KERNEL
#endif

namespace uct {

/// The number type that the integrator computes with unless told otherwise.
#ifdef XSIMD_NO_SUPPORTED_ARCHITECTURE
template <Precision Real>
using NativeLanes = Real;
#else
template <Precision Real>
using NativeLanes = Batch<Real>;
#endif

namespace detail {

/// The longest row: a multiple of every vector width.
template <Precision Real>
inline constexpr int row_capacity = 20 * cache_line / sizeof(Real);

/// One line more, so that stencils may overhang a row and rows fall in different cache sets.
template <Precision Real>
inline constexpr int pitch = row_capacity<Real> + cache_line / sizeof(Real);

inline constexpr int max_radius = 4;

template <class Record, Number T>
inline constexpr int numbers_in = std::is_empty_v<Record> ? 0 : sizeof(Record) / sizeof(T);

/// Row `n` of a record row.
template <class Real>
UCT_KERNEL Real* row_of(Real* rows, int n) {
  return rows + static_cast<std::ptrdiff_t>(n) * pitch<std::remove_const_t<Real>>;
}

template <class Record, Number T, int... N>
UCT_KERNEL Record load_numbers([[maybe_unused]] const RealOf<T>* rows,
                               std::integer_sequence<int, N...> /*each*/) {
  Record record;
  [[maybe_unused]] auto* bytes = reinterpret_cast<std::byte*>(&record);
  ((*reinterpret_cast<T*>(bytes + N * sizeof(T)) = load<T>(row_of(rows, N))), ...);
  return record;
}

template <class Record, Number T>
UCT_KERNEL Record load_record(const RealOf<T>* rows) {
  return load_numbers<Record, T>(rows, std::make_integer_sequence<int, numbers_in<Record, T>>{});
}

template <Number T, class Record, int... N>
UCT_KERNEL void store_numbers([[maybe_unused]] RealOf<T>* rows, const Record& record,
                              std::integer_sequence<int, N...> /*each*/) {
  [[maybe_unused]] const auto* bytes = reinterpret_cast<const std::byte*>(&record);
  (store(row_of(rows, N), *reinterpret_cast<const T*>(bytes + N * sizeof(T))), ...);
}

template <Number T, class Record>
UCT_KERNEL void store_record(RealOf<T>* rows, const Record& record) {
  store_numbers<T>(rows, record, std::make_integer_sequence<int, numbers_in<Record, T>>{});
}

/// Where the batch that would start at `i` starts in a row of exactly `count` ≥ width values. The
/// last one overlaps its neighbour, so a tail needs no code of its own and reads nothing beyond.
template <Number T>
UCT_KERNEL int batch_start(int i, int count) {
  return std::min(i, count - width<T>);
}

/// The rows of a cell: its primitives in the order of `component`, the field on its low faces, and
/// the concentration of each passive scalar.
namespace cell_row {
constexpr int low_face(int axis) { return 8 + axis; }
constexpr int scalar(int n) { return 11 + n; }
}  // namespace cell_row

/// The rows of a FaceState or a Flux, followed by the passive scalars.
namespace face_row {
inline constexpr int density = 0;
constexpr int scalar(int n) { return 7 + n; }

/// The row of component `n` at a face normal to `axis`. The normal field has none.
constexpr int of(int n, int axis) {
  if (n >= component::scalar(0)) return n - 1;
  if (n == component::density || n == component::energy) return n;
  if (n < component::energy) return 1 + (n - component::momentum(axis) + 3) % 3;
  return 4 + (n - component::field(axis) + 3) % 3;
}
}  // namespace face_row

/// Hands out contiguous rows of a host's arrays. A row with a stride, or one shorter than a batch,
/// goes through a copy.
template <Number T>
class RowStager {
 public:
  using Real = RealOf<T>;
  static constexpr int slots = 12;

  /// A row that is at least one batch long. It stays valid for the next `slots − 1` calls.
  UCT_KERNEL const Real* read(const View<Real>& view, Index3 first, int count) {
    const Real* source = view.row(first, count);
    return direct(view, count) ? source : gather(source, view.strides().i, count);
  }

  Real* spare() {
    next_ = next_ + 1 == slots ? 0 : next_ + 1;
    return row_of(buffer_.data(), next_);
  }

  static bool direct(const View<Real>& view, int count) {
    return view.strides().i == 1 && count >= width<T>;
  }

 private:
  UCT_ROW_KERNEL const Real* gather(const Real* source, Index stride, int count) {
    Real* staged = spare();
    for (int i = 0; i < count; ++i) staged[i] = source[i * stride];
    std::fill(staged + count, staged + std::max(count, width<T>), staged[0]);
    return staged;
  }

  Buffer<Real> buffer_{slots * pitch<Real>, 1};
  int next_ = 0;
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
template <Precision Real, std::invocable<Index3, int, int> Visit>
void parallel_row_pieces(const Box& box, const Visit& visit) {
  const Index length = box.extents().i;
  const Index pieces = divide_up(length, row_capacity<Real>);
  parallel_rows(box, [&](Index3 row, int thread) {
    for (Index piece = 0; piece < pieces; ++piece) {
      const Index first = split_point(length, pieces, piece);
      const Index count = split_point(length, pieces, piece + 1) - first;
      visit(row + Index3{first}, static_cast<int>(count), thread);
    }
  });
}

}  // namespace detail

}  // namespace uct
