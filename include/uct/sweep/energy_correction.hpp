// The paper's E ← E − (Bc² − B̄f²)/2, in two halves: Bc is known during a sweep, and B̄f after it.
#pragma once

#include <uct/sweep/update.hpp>

namespace uct::detail {

/// The two faces of each cell of a patch, along one axis.
template <Precision Real>
struct FacePair {
  Patch<const Real> low, high;

  template <Number T>
  static FacePair of(const StateView<Real>& state, int axis, const Box& patch, Stager<T>& stager) {
    return {stager.read(state.field[axis], patch),
            stager.read(state.field[axis], patch.shifted(unit(axis)))};
  }

  /// Row `j` of their mean, as a function of the column.
  template <Number T>
  [[nodiscard]] UCT_KERNEL auto mean(Index j) const {
    return [a = low.row(j), b = high.row(j)](Index i) {
      return (load<T>(a + i) + load<T>(b + i)) / 2;
    };
  }
};

template <Number T, int TermCount>
UCT_ROW_KERNEL void remove_centred_rows(FacePair<RealOf<T>> input, FacePair<RealOf<T>> base,
                                        const Loss<RealOf<T>>& loss, Index first, double weight,
                                        PatchShape shape, Patch<RealOf<T>> energy) {
  for (Index j = 0; j < shape.rows; ++j) {
    const LossRow<T, TermCount> lost(loss, first, j);
    const auto now = input.template mean<T>(j);
    const auto start = base.template mean<T>(j);
    RealOf<T>* row = energy.row(j);
    replace_row<T>(row, shape.length, [&](Index i) {
      const T field =
          weight == 1 ? now(i) - lost(i) : runge_kutta_sum(start(i), now(i), lost(i), T(weight));
      return load<T>(row + i) - square(field) / 2;
    });
  }
}

/// Takes out Bc²/2 along one axis, for the cell-centred field as the face fluxes advance it.
template <Number T>
void remove_centred_energy(const Update<RealOf<T>>& update, int axis, const Box& patch,
                           const Loss<RealOf<T>>& loss, Index first, Stager<T>& stager) {
  constexpr std::array kernels{remove_centred_rows<T, 0>, remove_centred_rows<T, 1>,
                               remove_centred_rows<T, 2>};
  using Faces = FacePair<RealOf<T>>;
  const auto energy = stager.read(update.output->energy, patch);
  kernels[loss.terms.count](Faces::of(*update.start, axis, patch, stager),
                            Faces::of(*update.base, axis, patch, stager), loss, first,
                            update.weight, shape_of<T>(patch), energy);
  stager.write_back(energy, update.output->energy, patch);
}

/// Puts in B̄f²/2, once every face of `state` is updated.
template <Number T>
UCT_ROW_KERNEL void add_staggered_energy(const StateView<RealOf<T>>& state, const Box& patch,
                                         Stager<T>& stager) {
  const PatchShape shape = shape_of<T>(patch);
  const int dimensions = state.grid.dimensions();
  std::array<FacePair<RealOf<T>>, 3> faces;
  for (int axis = 0; axis < dimensions; ++axis)
    faces[axis] = FacePair<RealOf<T>>::of(state, axis, patch, stager);
  const auto energy = stager.read(state.energy, patch);
  for (Index j = 0; j < shape.rows; ++j) {
    const auto bx = faces[0].template mean<T>(j);
    const auto by = faces[1].template mean<T>(j);
    const auto bz = faces[2].template mean<T>(j);
    RealOf<T>* row = energy.row(j);
    replace_row<T>(row, shape.length, [&](Index i) {
      T sum = load<T>(row + i) + square(bx(i)) / 2;
      if (dimensions > 1) sum = sum + square(by(i)) / 2;
      if (dimensions > 2) sum = sum + square(bz(i)) / 2;
      return sum;
    });
  }
  stager.write_back(energy, state.energy, patch);
}

}  // namespace uct::detail
