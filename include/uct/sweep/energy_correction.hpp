// The paper's E ← E − (Bc² − B̄f²)/2, in two halves: Bc is known during a sweep, and B̄f after it.
#pragma once

#include <span>
#include <uct/sweep/row_updater.hpp>

namespace uct::detail {

template <Number T>
UCT_ROW_KERNEL void mean_row(const RealOf<T>* low, const RealOf<T>* high, Index count,
                             RealOf<T>* mean) {
  for (Index next = 0; next < count; next += width<T>) {
    const Index i = batch_start<T>(next, count);
    store(mean + i, (load<T>(low + i) + load<T>(high + i)) / 2);
  }
}

/// `sum` must not be `energy`, since the last batch overlaps its neighbour.
template <Number T>
UCT_ROW_KERNEL void field_energy_row(const RealOf<T>* energy, double sign, const RealOf<T>* field,
                                     Index count, RealOf<T>* sum) {
  const T factor(sign / 2);
  for (Index next = 0; next < count; next += width<T>) {
    const Index i = batch_start<T>(next, count);
    store(sum + i, load<T>(energy + i) + factor * square(load<T>(field + i)));
  }
}

/// Corrects the energy in rows of a host's state. One thread owns it.
template <Number T>
class EnergyCorrector {
 public:
  using Real = RealOf<T>;

  /// Takes out Bc²/2, for the cell-centred field as the face fluxes advance it along each axis.
  void remove_centred(const Update<Real>& update, std::span<const Loss<Real>> losses, Index3 first,
                      Index count) {
    change_energy(*update.output, -1, first, count, [&](int axis) {
      const Real* base =
          is_euler(update.weight) ? nullptr : centred_field(*update.base, axis, first, count);
      const Real* input = centred_field(*update.input, axis, first, count);
      Real* advanced = stager_.spare();
      run_update<T>(base, input, losses[axis], update.weight, count, advanced, stager_.spare());
      return advanced;
    });
  }

  /// Puts in B̄f²/2, once every face of `state` is updated.
  void add_staggered(const StateView<Real>& state, Index3 first, Index count) {
    change_energy(state, 1, first, count,
                  [&](int axis) { return centred_field(state, axis, first, count); });
  }

 private:
  template <std::invocable<int> FieldAlong>
  void change_energy(const StateView<Real>& state, double sign, Index3 first, Index count,
                     const FieldAlong& field_along) {
    const Real* energy = stager_.read(state.energy, first, count);
    for (int axis = 0; axis < state.grid.dimensions(); ++axis) {
      const Real* field = field_along(axis);
      Real* sum = stager_.spare();
      field_energy_row<T>(energy, sign, field, at_least_a_batch<T>(count), sum);
      energy = sum;
    }
    write_row(energy, state.energy, first, count);
  }

  const Real* centred_field(const StateView<Real>& state, int axis, Index3 first, Index count) {
    const Real* low = stager_.read(state.field[axis], first, count);
    const Real* high = stager_.read(state.field[axis], first + unit(axis), count);
    Real* mean = stager_.spare();
    mean_row<T>(low, high, at_least_a_batch<T>(count), mean);
    return mean;
  }

  RowStager<T> stager_;
};

}  // namespace uct::detail
