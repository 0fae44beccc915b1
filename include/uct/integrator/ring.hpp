#pragma once

#include <cassert>
#include <uct/integrator/rows.hpp>

namespace uct::detail {

/// The most recent record rows of one kind. A sweep's cursor visits rows in order, y before z, and
/// finds a row by its offset from the cursor. The ring is just long enough for the oldest one used.
template <Precision Real>
class Ring {
 public:
  Ring() = default;
  Ring(int rows_per_record, Index3 newest, Index3 oldest, Index rows_per_plane)
      : rows_per_plane_(rows_per_plane),
        newest_(rank(newest)),
        length_(newest_ - rank(oldest) + 1),
        record_size_(Index{rows_per_record} * pitch<Real>),
        // Ones, so that the lanes beyond a row's end hold a physical state and trap nothing.
        buffer_(length_ * record_size_ + 2 * margin, 1) {}

  [[nodiscard]] Real* at(Index3 offset) const {
    const Index age = newest_ - rank(offset);
    assert(age >= 0 && age < length_);
    const Index slot = head_ >= age ? head_ - age : head_ - age + length_;
    return buffer_.data() + margin + slot * record_size_ + offset.i;
  }

  void advance() { head_ = head_ + 1 >= length_ ? 0 : head_ + 1; }

 private:
  static constexpr Index margin = cache_line / sizeof(Real);

  [[nodiscard]] Index rank(Index3 offset) const { return offset.j + offset.k * rows_per_plane_; }

  Index rows_per_plane_ = 0;
  Index newest_ = 0;
  Index length_ = 0;
  Index record_size_ = 0;
  Index head_ = 0;
  Buffer<Real> buffer_;
};

}  // namespace uct::detail
