// First-order flux correction (FOFC): the faces and edges of marked cells get the fallback scheme.
// These functors serve a band of a sweep, a caller's own arrays and a device alike.
#pragma once

#include <uct/grid/poles.hpp>
#include <uct/stencil/plain_views.hpp>
#include <uct/stencil/point_formulas.hpp>

namespace uct::detail {

/// How far a cell has fallen back in this stage. Its byte has a bit for each mark that it got.
enum Mark : std::uint8_t { unmarked = 0, upwind_scalars = 1, first_order = 2, floored = 4 };

/// The library's own marks are bytes. A caller's are numbers, and not zero for first order.
template <class Value>
class MarkView {
 public:
  MarkView(const View<Value>& marks, const Grid& grid)
      : marks_(marks), known_(grid.cell_box(1).within(marks.box())) {
    require(!marks.empty() && marks.box().contains(grid.cell_box()),
            "the marks must cover the cells ", grid.cell_box());
  }

  UCT_KERNEL Value& operator()(Index3 cell) const { return marks_(cell); }

  /// The marks of the cells round the face or edge at `at`, which lies across the steps `a` and
  /// `b`. There are none if one of those cells is unknown, since the next block could not agree.
  [[nodiscard]] UCT_KERNEL int around(Index3 at, Index3 a, Index3 b = {}) const {
    if (!known_.contains(at) || !known_.contains(at - a - b)) return unmarked;
    return bits(at) | bits(at - a) | bits(at - b) | bits(at - a - b);
  }

 private:
  [[nodiscard]] UCT_KERNEL int bits(Index3 cell) const {
    if constexpr (Precision<Value>) {
      return marks_(cell) != 0 ? first_order : unmarked;
    } else {
      return marks_(cell);
    }
  }

  View<Value> marks_;
  Box known_;
};

/// Corrects the faces normal to `axis`, or the edges along it. `Gas` has `first_order_flux` and
/// `first_order_emf`, and may be a reference.
template <Precision Real, class Gas, class MarkValue>
struct FluxCorrection {
  Gas gas;
  PlainState<Real> state;
  MarkView<MarkValue> marks;
  int axis;

  struct OfGas {
    FluxCorrection of;
    FluxTargets<Real> fluxes;

    UCT_KERNEL void operator()(Index3 face) const {
      if (of.marks.around(face, unit(of.axis)) >= first_order)
        fluxes.store(face, of.gas.first_order_flux(of.state, of.axis, face));
    }
  };

  struct OfScalar {
    FluxCorrection of;
    PlainView<Real> scalar, mass_flux, flux;

    UCT_KERNEL void operator()(Index3 face) const {
      if (of.marks.around(face, unit(of.axis)) == unmarked) return;
      flux(face) =
          scalar_flux(mass_flux(face), of.state.concentration(scalar, face - unit(of.axis)),
                      of.state.concentration(scalar, face));
    }
  };

  /// The emf on the polar axis belongs to cells all the way round, so it stays as it is.
  struct OfEmf {
    FluxCorrection of;
    PlainView<Real> emfs;

    UCT_KERNEL void operator()(Index3 edge) const {
      const Poles poles(of.state.grid);
      if (of.marks.around(edge, unit(next_axis(of.axis)), unit(next_axis(of.axis, 2))) >=
              first_order &&
          !(of.axis == poles.axial() && poles.hold(edge)))
        emfs(edge) = of.gas.first_order_emf(of.state, of.axis, edge);
    }
  };

  /// `fluxes[n]` is the flux of component n, which `targets` holds too.
  template <class Launch, class Fluxes>
  void of_faces(const Launch& launch, const Box& faces, const StateView<Real>& input,
                const FluxTargets<Real>& targets, const Fluxes& fluxes) const {
    launch(faces, OfGas{*this, targets});
    for (int n = component::scalar(0); n < input.component_count(); ++n)
      launch(faces, OfScalar{*this, input[n], targets.density, fluxes[n]});
  }
};

/// For the fluxes of a whole block.
template <class Gas, Precision Real, class MarkValue, class Launch>
void correct_fluxes(const Launch& launch, const Gas& gas, const StateView<Real>& state,
                    const View<MarkValue>& marks, const FluxView<Real>& fluxes) {
  using Correction = FluxCorrection<Real, Gas, MarkValue>;
  const Grid& grid = state.grid;
  require_applicable(state, fluxes);
  for (int axis = 0; axis < 3; ++axis) {
    const Correction correction{gas, state, {marks, grid}, axis};
    const FluxTargets<Real> targets(fluxes, grid, axis);
    if (axis < grid.dimensions())
      correction.of_faces(launch, grid.face_box(axis), state, targets, fluxes.face[axis]);
    if (grid.has_edges(axis))
      launch(grid.edge_box(axis), typename Correction::OfEmf{correction, targets.edge});
  }
}

}  // namespace uct::detail
