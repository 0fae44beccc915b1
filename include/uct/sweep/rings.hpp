#pragma once

#include <algorithm>
#include <array>
#include <limits>
#include <uct/sweep/rows.hpp>
#include <vector>

namespace uct::detail {

/// The scratch space of a sweep. A cursor visits rows in order, y before z. Each *ring* holds the
/// recent record rows of one kind, and a *tap* is a pointer that follows the row at a fixed offset
/// from the cursor. A ring is just long enough to span its taps.
template <Precision Real>
class Rings {
 public:
  struct Ring {
    std::size_t id = 0;
  };

  explicit Rings(Index pitch) : pitch_(pitch) {}

  Ring add(int rows_per_record) {
    rings_.push_back({rows_per_record * pitch_});
    return {rings_.size() - 1};
  }

  /// `pointer` must stay where it is. `offset.i` is a column, and `row` a row of the record.
  void tap(const Real*& pointer, Ring ring, Index3 offset = {}, int row = 0) {
    requests_.push_back({&pointer, ring, offset + Index3{row * pitch_}});
  }
  void tap(Real*& pointer, Ring ring, Index3 offset = {}) {
    tap(const_cast<const Real*&>(pointer), ring, offset);
  }

  /// Allocates the rings and sets every tap.
  void open(Index rows_per_plane) {
    const auto rank = [&](Index3 offset) { return offset.j + offset.k * rows_per_plane; };
    for (const Request& request : requests_) {
      Extent& ring = rings_[request.ring.id];
      ring.oldest = std::min(ring.oldest, rank(request.offset));
      ring.newest = std::max(ring.newest, rank(request.offset));
    }
    Index size = margin;
    for (Extent& ring : rings_) ring.start = std::exchange(size, size + ring.size());
    // Ones, so that the lanes beyond a row's end hold a physical state and trap nothing.
    buffer_ = Buffer<Real>(size + margin, 1);
    for (const auto& [pointer, id, offset] : requests_) {
      const Extent& ring = rings_[id.id];
      const Real* first = buffer_.data() + ring.start + offset.i;
      *pointer = first + (rank(offset) - ring.oldest) * ring.record_size;
      const Index span = ring.size() - ring.record_size;
      if (span > 0) taps_.push_back({pointer, first + span, {ring.record_size, -span}});
    }
  }

  /// Moves the cursor on by one row.
  void advance() {
    // No branch: the predictor cannot learn when each ring wraps.
#pragma GCC unroll 4
    for (const auto& [pointer, last, steps] : taps_)
      *pointer += steps[static_cast<std::size_t>(*pointer == last)];
  }

 private:
  static constexpr Index margin = cache_line / sizeof(Real);

  struct Extent {
    Index record_size;
    Index oldest = std::numeric_limits<Index>::max();
    Index newest = std::numeric_limits<Index>::min();
    Index start = 0;

    [[nodiscard]] Index size() const {
      return newest < oldest ? 0 : (newest - oldest + 1) * record_size;
    }
  };
  struct Request {
    const Real** pointer;
    Ring ring;
    Index3 offset;
  };
  struct Tap {
    const Real** pointer;
    const Real* last;
    std::array<Index, 2> steps;  // onward, and from the last record back to the first
  };

  Index pitch_;
  std::vector<Extent> rings_;
  std::vector<Request> requests_;
  std::vector<Tap> taps_;
  Buffer<Real> buffer_;
};

}  // namespace uct::detail
