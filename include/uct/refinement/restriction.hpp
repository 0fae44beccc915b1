// Cells by volume, faces and fluxes by area, and emfs by length.
#pragma once

#include <uct/refinement/nesting.hpp>

namespace uct {

/// The coarse cells that a fine block covers, by the indices of a coarse block that need not hold
/// them.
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

template <Precision Real>
struct Restrict {
  Nesting<Real> nesting;
  FineView<Real> fine;
  PlainView<Real> coarse;
  Weight measure, arm;
  /// The children that make up one coarse value, and how far each lies from the first in memory.
  int count = 0;
  int numbers[most_children]{};    // NOLINT(*-avoid-c-arrays): std::array is not device code
  Index offsets[most_children]{};  // NOLINT(*-avoid-c-arrays)

  Restrict(const Nesting<Real>& levels, const View<Real>& from, const View<Real>& to,
           Index3 stagger, int row, Weight weight)
      : nesting(levels), fine(from), coarse(to), measure(row), arm(weight) {
    // Along a staggered axis the children share one factor, which is zero at a pole.
    int staggered = 0;
    for (int axis = 0; axis < 3; ++axis) {
      if (stagger[axis] == 0) continue;
      staggered |= 1 << axis;
      measure = measure.with(axis, metric_row::one);
      arm = arm.with(axis, metric_row::one);
    }
    for (int number = 0; number < nesting.children(); ++number) {
      if ((number & staggered) != 0) continue;
      numbers[count] = number;
      offsets[count++] = from.offset(nesting.child({}, number)) - from.offset(nesting.child({}));
    }
  }

  template <Number T>
  UCT_KERNEL void operator()(Index3 at, T /*fresh*/) const {
    const Index3 first = nesting.child(at);
    T sum = 0;
    if (nesting.is_uniform()) {
      for (int n = 0; n < count; ++n) sum = sum + fine.template read<T>(first, offsets[n]);
      coarse.write(at, sum * T(1.0 / count));
      return;
    }
    T total = 0;
    for (int n = 0; n < count; ++n) {
      const Index3 child = nesting.child(at, numbers[n]);
      const T weight = nesting.template measure<T>(measure, child);
      sum = sum + weight * (nesting.template measure<T>(arm, child) * fine.template read<T>(child));
      total = total + weight;
    }
    coarse.write(at, sum / total / nesting.coarse().template product<T>(arm, at));
  }
};

/// A parent sees only its outer faces, so at low β its field can seem to hold more than all its
/// energy. It then gets the heat of its children.
template <Precision Real>
struct WarmParent {
  Levels<Real> levels;
  PlainView<Real> added;

  template <Number T>
  UCT_KERNEL void operator()(Index3 cell, T fresh) const {
    const Conserved<T> u = levels.template parent<T>(cell);
    const T heat = heat_of(u);
    const T margin = T(16 * epsilon<T>) * u.energy;
    if (!any(heat <= margin)) return;
    const T wanted = levels.template mean<T>(
        cell, [&](Index3 at) { return heat_of(levels.template child<T>(at)); });
    const T more = select(heat <= margin, fresh * (wanted + margin - heat), T(0));
    levels.coarse[component::energy].add(cell, more);
    added.add(cell, more);
  }
};

template <Precision Real, class InLanes>
void restrict_state(const InLanes& in_lanes, const StateView<Real>& fine,
                    const StateView<Real>& coarse, const Box& cells, const View<Real>& added) {
  require_levels(coarse, fine, cells, 0);
  if (cells.empty()) return;
  const Nesting<Real> nesting(coarse.grid, fine.grid);
  coarse.for_each_component([&](int n) {
    in_lanes(cells.extended(coarse.stagger(n)),
             Restrict<Real>(nesting, fine[n], coarse[n], coarse.stagger(n), measure_of(n),
                            arm_of(n, coarse.grid.geometry())));
  });
  if (!coarse.energy.empty()) in_lanes(cells, WarmParent<Real>{{coarse, fine}, PlainView(added)});
}

template <Precision Real, class InLanes>
void match_fluxes(const InLanes& in_lanes, const Grid& fine_grid, const FluxView<Real>& fine,
                  const Grid& coarse_grid, const FluxView<Real>& coarse, Index3 shift) {
  const Nesting<Real> nesting(coarse_grid, fine_grid, shift);
  const Box covered = cells_under(fine_grid, coarse_grid).shifted(shift);
  const auto match = [&](const View<Real>& from, const View<Real>& to, Index3 stagger, int row,
                         Weight arm, const char* role, int n) {
    const Box shared =
        covered.extended(stagger).within(coarse_grid.cell_box().extended(stagger)).within(to.box());
    if (to.empty() || shared.empty()) return;
    require_covers(from, fine_grid.cell_box().extended(stagger), role, n);
    in_lanes(shared, Restrict<Real>(nesting, from, to, stagger, row, arm));
  };
  for (int axis = 0; axis < 3; ++axis) {
    const Index3 across = coarse_grid.stagger(axis);
    match(fine.edge[axis], coarse.edge[axis], coarse_grid.active() - across,
          of(metric_row::length, axis), {}, "the fine emf along ", component::field(axis));
    if (axis >= coarse_grid.dimensions()) continue;
    require(fine.face[axis].scalars.size() == coarse.face[axis].scalars.size(),
            "the two levels differ in their scalars");
    for (int n = 0; n < coarse.face[axis].component_count(); ++n) {
      if (n == component::field(axis)) continue;
      const bool is_emf = measure_of(n) != metric_row::volume;
      const int row = is_emf ? of(metric_row::length, 3 - axis - (n - component::field(0)))
                             : of(metric_row::area, axis);
      // Along φ this flux holds the pressure. On a sphere, an arm would disturb a gas at rest.
      const Geometry geometry = coarse_grid.geometry();
      const Weight arm =
          geometry == Geometry::spherical && axis == 2 ? Weight() : arm_of(n, geometry);
      match(fine.face[axis][n], coarse.face[axis][n], across, row, arm, "a fine flux of ", n);
    }
  }
}

}  // namespace uct::detail
