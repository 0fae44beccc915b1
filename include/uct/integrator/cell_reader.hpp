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
    rows.fluid[component::density] = stager_.read(state.density, first, count);
    if (gas.has_energy) rows.fluid[component::energy] = stager_.read(state.energy, first, count);
    for (int axis = 0; axis < 3; ++axis) {
      rows.fluid[component::momentum(axis)] = stager_.read(state.momentum[axis], first, count);
      rows.low_face[axis] = stager_.read(state.field[axis], first, count);
    }
    const Index3 active = state.grid.active();
    rows.high_face = {stager_.read(state.field[0], first + unit(0), count),
                      stager_.read(state.field[1], first + Index3{0, active.j, 0}, count),
                      stager_.read(state.field[2], first + Index3{0, 0, active.k}, count)};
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
