// First-order flux correction in a host's own arrays, as per-index functors for a CPU or a device.
// NOLINTBEGIN(*-avoid-c-arrays): std::array is not device code
#pragma once

#include <uct/grid/poles.hpp>
#include <uct/stencil/plain_views.hpp>
#include <uct/stencil/point_formulas.hpp>

namespace uct::detail {

/// A host's marks: not zero in each cell that is to be first order.
template <Precision Real>
class HostMarks {
 public:
  HostMarks(const View<Real>& marks, const Grid& grid)
      : marks_(covering(marks, grid)), known_(grid.cell_box(1).within(marks.box())) {}

  UCT_KERNEL Real& operator()(Index3 cell) const { return marks_(cell); }

  /// Whether a cell is marked round the face or edge at `at`, which lies across the steps `a` and
  /// `b`. False if one of them has no mark to show: the next block could not know either.
  [[nodiscard]] UCT_KERNEL bool touch(Index3 at, Index3 a, Index3 b = {}) const {
    return known_.contains(at) && known_.contains(at - a - b) &&
           (marks_(at) != 0 || marks_(at - a) != 0 || marks_(at - b) != 0 ||
            marks_(at - a - b) != 0);
  }

 private:
  static View<Real> covering(const View<Real>& marks, const Grid& grid) {
    require(!marks.empty() && marks.box().contains(grid.cell_box()),
            "the marks must cover the cells ", grid.cell_box());
    return marks;
  }

  PlainView<Real> marks_;
  Box known_;
};

/// Gives `flux(axis, face)` and `emf(axis, edge)`.
template <class Scheme>
concept FirstOrder = requires(const Scheme scheme, Index3 at) {
  scheme.flux(0, at).rho;
  { scheme.emf(0, at) } -> Precision;
};

template <Precision Real, FirstOrder Scheme>
struct CorrectFluxes {
  Scheme scheme;
  GridView grid;
  HostMarks<Real> marks;
  FluxTargets<Real> targets[3];

  UCT_KERNEL void operator()(Index3 at) const {
    unrolled<3>([&](int axis) {
      if (axis < grid.dimensions() && grid.face_box(axis).contains(at) &&
          marks.touch(at, unit(axis)))
        targets[axis].store(at, scheme.flux(axis, at));
      if (!targets[axis].edge.empty() && grid.edge_box(axis).contains(at) &&
          marks.touch(at, unit(next_axis(axis)), unit(next_axis(axis, 2))) &&
          !(axis == Poles(grid).axial() && Poles(grid).hold(at)))
        targets[axis].edge(at) = scheme.emf(axis, at);
    });
  }
};

template <Precision Real>
struct CorrectScalarFluxes {
  PlainState<Real> state;
  HostMarks<Real> marks;
  ScalarFaces<Real> faces;

  UCT_KERNEL void operator()(Index3 at) const {
    unrolled<3>([&](int axis) {
      if (faces.flux[axis].empty() || !state.grid.face_box(axis).contains(at) ||
          !marks.touch(at, unit(axis)))
        return;
      faces.flux[axis](at) =
          scalar_flux(faces.mass_flux[axis](at), state.concentration(faces.scalar, at - unit(axis)),
                      state.concentration(faces.scalar, at));
    });
  }
};

template <Precision Real, FirstOrder Scheme, class Launch>
void correct_fluxes(const Launch& launch, const Scheme& scheme, const StateView<Real>& state,
                    const View<Real>& marks, const FluxView<Real>& fluxes) {
  const Grid& grid = state.grid;
  require_applicable(state, fluxes);
  const HostMarks<Real> marked(marks, grid);
  const Box corners = grid.cell_box().extended(grid.active());
  launch(
      corners,
      CorrectFluxes<Real, Scheme>{
          scheme, grid.view(), marked, {{fluxes, grid, 0}, {fluxes, grid, 1}, {fluxes, grid, 2}}});
  for (std::size_t n = 0; n < state.scalars.size(); ++n)
    launch(corners, CorrectScalarFluxes<Real>{PlainState(state), marked, {state, fluxes, n}});
}

}  // namespace uct::detail
// NOLINTEND(*-avoid-c-arrays)
