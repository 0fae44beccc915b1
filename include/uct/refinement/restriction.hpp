// Means of cells by volume, of faces and fluxes by area, and of emfs by length.
#pragma once

#include <uct/refinement/nesting.hpp>

namespace uct {

/// The coarse cells that a fine block covers, in the indices of the block `coarse`, which need not
/// hold them. Throws unless the fine block covers whole coarse cells.
inline Box cells_under(const Grid& fine, const Grid& coarse) {
  Box cells = fine.cell_box().shifted(fine.offset());
  for (int axis = 0; axis < fine.dimensions(); ++axis) {
    detail::require(cells.lower[axis] % 2 == 0 && cells.upper[axis] % 2 == 0,
                    "a fine block must cover whole coarse cells, but holds ",
                    fine.cell_box().shifted(fine.offset()));
    cells = cells.slab(axis, cells.lower[axis] / 2, cells.upper[axis] / 2);
  }
  return cells.shifted(Index3{} - coarse.offset());
}

}  // namespace uct

namespace uct::detail {

/// The mean of `Count` children on a uniform grid. A loop of fixed length is several times as fast.
template <Precision Real, int Count>
struct RestrictEvenly {
  FineView<Real> fine;
  PlainView<Real> coarse;
  Index3 first_child;
  Index offsets[Count];  // NOLINT(*-avoid-c-arrays): std::array is not device code

  template <Number T>
  UCT_KERNEL void operator()(Index3 at, T /*fresh*/) const {
    const T total = sum<T>(first_child + 2 * at, std::make_integer_sequence<int, Count>{});
    coarse.write(at, total * T(1.0 / Count));
  }

  template <Number T, int... N>
  [[nodiscard]] UCT_KERNEL T sum(Index3 first, std::integer_sequence<int, N...> /*each*/) const {
    return (T(0) + ... + fine.template read<T>(first, offsets[N]));
  }
};

template <Precision Real>
struct Restrict {
  Nesting<Real> nesting;
  FineView<Real> fine;
  PlainView<Real> coarse;
  Weight measure, lever_arm;
  /// The children that make up one coarse value, and how far each lies from the first in memory.
  int count = 0;
  int numbers[most_children]{};    // NOLINT(*-avoid-c-arrays): std::array is not device code
  Index offsets[most_children]{};  // NOLINT(*-avoid-c-arrays)

  Restrict(const Nesting<Real>& levels, const View<Real>& from, const View<Real>& to,
           Index3 stagger, int row, Weight weight)
      : nesting(levels), fine(from), coarse(to), measure(row), lever_arm(weight) {
    // Along a staggered axis the children share one factor, which is zero at a pole.
    int staggered = 0;
    for (int axis = 0; axis < 3; ++axis) {
      if (stagger[axis] == 0) continue;
      staggered |= 1 << axis;
      measure = measure.with(axis, metric_row::one);
      lever_arm = lever_arm.with(axis, metric_row::one);
    }
    for (int number = 0; number < nesting.children(); ++number) {
      if ((number & staggered) != 0) continue;
      numbers[count] = number;
      offsets[count++] = from.offset(nesting.child({}, number)) - from.offset(nesting.child({}));
    }
  }

  /// Of the fine values times their lever arms.
  template <Number T>
  [[nodiscard]] UCT_KERNEL T mean(Index3 at) const {
    const Index3 first = nesting.child(at);
    T sum = 0;
    if (nesting.is_uniform()) {
      for (int n = 0; n < count; ++n) sum = sum + fine.template read<T>(first, offsets[n]);
      return sum * T(1.0 / count);
    }
    T total = 0;
    for (int n = 0; n < count; ++n) {
      const Index3 child = nesting.child(at, numbers[n]);
      const T weight = nesting.template measure<T>(measure, at, child);
      sum = sum + weight * (nesting.template measure<T>(lever_arm, at, child) *
                            fine.template read<T>(child));
      total = total + weight;
    }
    return sum / total;
  }

  template <Number T>
  UCT_KERNEL void operator()(Index3 at, T /*fresh*/) const {
    const T value = mean<T>(at);
    coarse.write(at, nesting.is_uniform()
                         ? value
                         : value / nesting.template parent_measure<T>(lever_arm, at));
  }

  /// Sets the coarse values in `box`.
  template <int Count = most_children, class InLanes>
  void over(const InLanes& in_lanes, const Box& box) const {
    if constexpr (Count == 1) {
      in_lanes(box, *this);
    } else if (nesting.is_uniform() && count == Count) {
      RestrictEvenly<Real, Count> evenly{fine, coarse, nesting.child({}), {}};
      std::copy_n(offsets, Count, evenly.offsets);
      in_lanes(box, evenly);
    } else {
      over<Count / 2>(in_lanes, box);
    }
  }
};

/// A parent sees only its outer faces, so at low β its field can seem to hold more than all its
/// energy. It then gets the internal energy of its children.
template <Precision Real, EquationOfState Eos>
struct RestoreParentPressure {
  Eos eos;
  Levels<Real> levels;
  PlainView<Real> added;

  template <Number T>
  UCT_KERNEL void operator()(Index3 cell, T fresh) const {
    const Conserved<T> u = levels.template parent<T>(cell);
    const MaskOf<T> is_lost = spare_energy(eos, u) <= energy_margin(u.energy);
    if (!any(is_lost)) return;
    const T spare = levels.template mean<T>(
        cell, [&](Index3 at) { return spare_energy(eos, levels.template child<T>(at)); });
    const T restored = restored_energy(u, least_energy(eos, u.rho) + spare);
    const T more = select(is_lost, fresh * (restored - u.energy), T(0));
    levels.coarse[component::energy].add(cell, more);
    added.add(cell, more);
  }
};

template <Precision Real, class InLanes, EquationOfState Eos>
void restrict_state(const InLanes& in_lanes, const StateView<Real>& fine,
                    const StateView<Real>& coarse, const Eos& eos, const Box& cells,
                    const View<Real>& added) {
  const Levels<Real> levels(coarse, fine);
  const Nesting<Real>& nesting = levels.nesting;
  require_levels<Eos>(coarse, fine, cells, 0, nesting.children_of(cells));
  if (cells.empty()) return;
  coarse.for_each_component([&](int n) {
    Restrict<Real>(nesting, fine[n], coarse[n], coarse.stagger(n), measure_of(n),
                   nesting.lever_arm(n))
        .over(in_lanes, cells.extended(coarse.stagger(n)));
  });
  if constexpr (Eos::has_energy) {
    if (!coarse.energy.empty())
      in_lanes(cells, RestoreParentPressure<Real, Eos>{eos, levels, added});
  }
}

}  // namespace uct::detail
