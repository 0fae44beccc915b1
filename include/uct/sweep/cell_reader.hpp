#pragma once

#include <uct/integrator/scheme.hpp>

namespace uct::detail {

/// Turns a row of a host's state into cell rows. One thread owns it.
template <Number T>
class CellReader {
 public:
  using Real = RealOf<T>;

  /// Returns whether every cell was healthy; if not, `is_faulty` says which.
  bool read(const GasKernels<Real>& gas, const StateView<Real>& state, Index3 first, RowShape shape,
            Real* cells) {
    const bool healthy =
        gas.primitives(rows_of(state, first, shape.count), padded(shape), cells, faults_.data());
    return read_scalars(state, first, shape, cells) && healthy;
  }

  /// The same, with the signal rate.
  Survey survey(const GasKernels<Real>& gas, const StateView<Real>& state, Index3 first,
                RowShape shape, Real* cells) {
    Survey found = gas.survey(rows_of(state, first, shape.count), padded(shape), cells,
                              faults_.data(), state.grid);
    found.healthy &= read_scalars(state, first, shape, cells);
    return found;
  }

  [[nodiscard]] bool is_faulty(Index column) const { return faults_.data()[column] != 0; }

 private:
  static RowShape padded(RowShape shape) { return {at_least_a_batch<T>(shape.count), shape.pitch}; }

  ConservedRows<Real> rows_of(const StateView<Real>& state, Index3 first, Index count) {
    const auto row = [&](const View<Real>& view, Index3 offset = {}) {
      return stager_.read(view, first + offset, count);
    };
    const auto& [mx, my, mz] = state.momentum;
    const auto& [bx, by, bz] = state.field;
    const Index3 active = state.grid.active();
    return {{row(state.density), row(mx), row(my), row(mz),
             state.energy.empty() ? nullptr : row(state.energy)},
            {row(bx), row(by), row(bz)},
            {row(bx, unit(0)), row(by, {0, active.j, 0}), row(bz, {0, 0, active.k})}};
  }

  bool read_scalars(const StateView<Real>& state, Index3 first, RowShape shape, Real* cells) {
    bool healthy = true;
    Real* concentration = cells + cell_row::scalar(0) * shape.pitch;
    for (const View<Real>& scalar : state.scalars) {
      healthy &= concentration_row<T>(stager_.read(scalar, first, shape.count), cells,
                                      padded(shape).count, concentration, faults_.data());
      concentration += shape.pitch;
    }
    return healthy;
  }

  RowStager<T> stager_;
  Buffer<Real> faults_{row_capacity<Real>, 0};
};

}  // namespace uct::detail
