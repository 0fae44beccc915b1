#pragma once

#include <uct/integrator/scheme.hpp>

namespace uct::detail {

/// Turns a row of a host's state into cell rows. One thread owns it.
template <Number T>
class CellReader {
 public:
  using Real = RealOf<T>;

  /// Returns whether every cell was healthy; if not, `is_faulty` says which.
  bool read(const GasKernels<Real>& gas, const StateView<Real>& state, Index3 first, int count,
            Real* cells) {
    ConservedRows<Real> rows{};
    for (int n = 0; n < (gas.has_energy ? 5 : 4); ++n)
      rows.fluid[n] = stager_.read(state[n], first, count);
    for (int axis = 0; axis < 3; ++axis) {
      rows.low_face[axis] = stager_.read(state.field[axis], first, count);
      rows.high_face[axis] =
          stager_.read(state.field[axis], first + state.grid.stagger(axis), count);
    }
    const int padded = std::max(count, width<T>);
    bool healthy = gas.primitives(rows, padded, cells, faults_.data());
    int row = cell_row::scalar(0);
    for (const View<Real>& scalar : state.scalars) {
      healthy &= concentration_row<T>(stager_.read(scalar, first, count), cells, padded,
                                      row_of(cells, row++), faults_.data());
    }
    return healthy;
  }

  [[nodiscard]] bool is_faulty(int column) const { return faults_.data()[column] != 0; }

 private:
  RowStager<T> stager_;
  Buffer<Real> faults_{pitch<Real>, 0};
};

}  // namespace uct::detail
