// The order of the steps of prolongation, and their use in ghosts that hold only half a parent.
#pragma once

// NOLINTBEGIN(*-avoid-c-arrays): std::array is not device code

#include <uct/refinement/cell_prolongation.hpp>

namespace uct::detail {

/// Makes the functor of each step.
template <Precision Real, EquationOfState Eos>
struct Prolongation {
  Eos eos;
  Levels<Real> levels;
  Existing<Real> existing;
  PlainView<Real> added;

  [[nodiscard]] UCT_KERNEL ProlongOuterFaces<Real> outer_faces(int axis) const {
    const int n = component::field(axis);
    return {levels.nesting, existing, levels.coarse[n], levels.fine[n], axis};
  }
  [[nodiscard]] UCT_KERNEL ProlongInnerFaces<Real> inner_faces() const {
    return {levels, existing};
  }

  [[nodiscard]] UCT_KERNEL bool is_in_cells(int n) const {
    const int axis = n - component::field(0);
    return !levels.coarse[n].empty() && (axis < 0 || axis >= levels.nesting.dimensions());
  }
  [[nodiscard]] UCT_KERNEL ProlongCells<Real> cells(int n) const {
    return {levels.nesting,
            existing,
            levels.coarse[n],
            levels.fine[n],
            measure_of(n),
            levels.nesting.lever_arm(n),
            {},
            {}};
  }
  template <int Dimensions>
  [[nodiscard]] ProlongEvenly<Real, Dimensions> even_cells() const {
    ProlongEvenly<Real, Dimensions> all{existing, levels.nesting.child({})};
    for (int n = 0; n < component::scalar(0); ++n) {
      if (!is_in_cells(n)) continue;
      all.coarse[all.count] = levels.coarse[n];
      all.fine[all.count++] = levels.fine[n];
    }
    return all;
  }
  [[nodiscard]] UCT_KERNEL ProlongCells<Real> scalar(const PlainView<Real>& coarse,
                                                     const FineView<Real>& fine) const {
    return {levels.nesting,
            existing,
            coarse,
            fine,
            metric_row::volume,
            {},
            levels.coarse[component::density],
            levels.fine[component::density]};
  }
  [[nodiscard]] UCT_KERNEL RestoreChildPressures<Real, Eos> restore_pressures() const {
    return {eos, levels, existing, added};
  }
};

/// For parents of which the fine views hold only some children. It takes the usual steps in scratch
/// space, and copies out what is held: one scalar, or with none the gas and the field.
template <Precision Real, EquationOfState Eos>
struct ProlongCutCells {
  Prolongation<Real, Eos> steps;
  Box cells, held;
  PlainView<Real> coarse_scalar;
  FineView<Real> fine_scalar;

  template <Number T>
  UCT_KERNEL void operator()(Index3 first, T fresh) const {
    Real wanted[width<T>];
    store(wanted, steps.existing.unless(first, fresh));
    for (int n = 0; n < width<T>; ++n) {
      if (wanted[n] != 0) prolong(first + Index3{n});
    }
  }

 private:
  UCT_PORTABLE void prolong(Index3 cell) const {
    constexpr int count = component::scalar(0);
    constexpr Real once = 1;
    const Nesting<Real>& nesting = steps.levels.nesting;
    typename FineView<Real>::Scratch scratch[count + 1]{};
    Prolongation<Real, Eos> local = steps;
    local.existing = {};
    FineView<Real>* const own = local.levels.fine;
    for (int n = 0; n < count; ++n) own[n] = {scratch[n], nesting.child(cell)};

    if (!fine_scalar.empty()) {
      const FineView<Real> scalar(scratch[count], nesting.child(cell));
      local.cells(component::density)(cell, once);
      local.scalar(coarse_scalar, scalar)(cell, once);
      copy_out(scalar, fine_scalar, cell, {});
      return;
    }
    for (int axis = 0; axis < nesting.dimensions(); ++axis) {
      for (int side = 0; side < 2; ++side) {
        const Index3 face = cell + side * unit(axis);
        local.outer_faces(axis)(face, once);
        if (steps.existing.unless(cell + (2 * side - 1) * unit(axis), once) == 0)
          copy_in(own[component::field(axis)], axis, cell, face);
      }
    }
    local.inner_faces()(cell, once);
    for (int n = 0; n < count; ++n) {
      if (local.is_in_cells(n)) local.cells(n)(cell, once);
    }
    if constexpr (Eos::has_energy) {
      if (local.is_in_cells(component::energy)) local.restore_pressures()(cell, once);
    }
    for (int n = 0; n < count; ++n) {
      if (steps.levels.fine[n].empty()) continue;
      copy_out(own[n], steps.levels.fine[n], cell,
               local.is_in_cells(n) ? Index3{} : unit(n - component::field(0)));
    }
  }

  /// Takes the existing children of a face. Those that are not held make up the parent's flux.
  UCT_PORTABLE void copy_in(const FineView<Real>& own, int axis, Index3 cell, Index3 face) const {
    const Nesting<Real>& nesting = steps.levels.nesting;
    const FineView<Real>& fine = steps.levels.fine[component::field(axis)];
    const Weight weight = Weight(of(metric_row::area, axis)).with(axis, metric_row::one);
    const Box faces = held.extended(unit(axis));
    Real lost_flux = 0;
    Real other_area = 0;
    for (int number = 0; number < nesting.children(); ++number) {
      if ((number >> axis & 1) != 0) continue;
      const Index3 at = nesting.child(face, number);
      const Real area = nesting.template measure<Real>(weight, cell, at);
      if (faces.contains(at)) {
        lost_flux += area * (own(at) - fine(at));
      } else {
        other_area += area;
      }
    }
    for (int number = 0; number < nesting.children(); ++number) {
      if ((number >> axis & 1) != 0) continue;
      const Index3 at = nesting.child(face, number);
      own(at) = faces.contains(at) ? fine(at) : own(at) + lost_flux / other_area;
    }
  }

  /// A face between two parents is written by the upper one.
  UCT_PORTABLE void copy_out(const FineView<Real>& own, const FineView<Real>& fine, Index3 cell,
                             Index3 stagger) const {
    const Nesting<Real>& nesting = steps.levels.nesting;
    const bool is_last = !cells.contains(cell + stagger);
    for (int number = 0; number < nesting.children(); ++number) {
      for (int side = 0; side < (is_last ? 2 : 1); ++side) {
        const Index3 at = nesting.child(cell, number) + side * stagger;
        if (held.extended(stagger).contains(at)) fine(at) = own(at);
      }
    }
  }
};

/// The `children` that must be set: all, but for one outer layer of ghosts that the views lack.
template <Precision Real>
Box children_to_set(const StateView<Real>& fine, const Box& children) {
  Box held = children;
  fine.for_each_component(
      [&](int n) { held = held.within(fine[n].box().extended(-1 * fine.stagger(n))); });
  const Box interior = fine.grid.cell_box();
  const bool suffices = !held.empty() && held.grown(fine.grid.active()).contains(children) &&
                        held.within(interior) == children.within(interior);
  return suffices ? held : children;
}

template <Precision Real, class InLanes, EquationOfState Eos>
void prolong_state(const InLanes& in_lanes, const StateView<Real>& coarse,
                   const StateView<Real>& fine, const Eos& eos, const Box& cells,
                   const View<Real>& marks, const View<Real>& added) {
  const Levels<Real> levels(coarse, fine);
  const Box children = levels.nesting.children_of(cells);
  const Box held = children_to_set(fine, children);
  require_levels<Eos>(coarse, fine, cells, 1, held);
  if (cells.empty()) return;
  const Prolongation<Real, Eos> steps{
      eos, levels, {marks, cells.grown(coarse.grid.active())}, added};

  const auto prolong_cut = [&](const Box& slab) {
    if (slab.empty()) return;
    using Cut = ProlongCutCells<Real, Eos>;
    in_lanes(slab, Cut{steps, cells, held, {}, {}});
    for (std::size_t n = 0; n < coarse.scalars.size(); ++n)
      in_lanes(slab, Cut{steps, cells, held, coarse.scalars[n], FineView(fine.scalars[n])});
  };
  Box whole = cells;
  for (int axis = 0; axis < 3; ++axis) {
    const Index first = cells.lower[axis] + (held.lower[axis] - children.lower[axis]);
    const Index end = cells.upper[axis] + (held.upper[axis] - children.upper[axis]);
    prolong_cut(whole.slab(axis, cells.lower[axis], first));
    prolong_cut(whole.slab(axis, end, cells.upper[axis]));
    whole = whole.slab(axis, first, end);
  }
  if (whole.empty()) return;

  for (int axis = 0; axis < coarse.grid.dimensions(); ++axis)
    in_lanes(whole.extended(unit(axis)), steps.outer_faces(axis));
  in_lanes(whole, steps.inner_faces());
  const int even_axes = coarse.grid.is_uniform() ? coarse.grid.dimensions() : 0;
  if (even_axes == 2) in_lanes(whole, steps.template even_cells<2>());
  if (even_axes == 3) in_lanes(whole, steps.template even_cells<3>());
  for (int n = 0; even_axes < 2 && n < component::scalar(0); ++n) {
    if (steps.is_in_cells(n)) in_lanes(whole, steps.cells(n));
  }
  for (std::size_t n = 0; n < coarse.scalars.size(); ++n)
    in_lanes(whole, steps.scalar(coarse.scalars[n], FineView(fine.scalars[n])));
  if constexpr (Eos::has_energy) {
    if (!coarse.energy.empty()) in_lanes(whole, steps.restore_pressures());
  }
}

}  // namespace uct::detail

// NOLINTEND(*-avoid-c-arrays)
