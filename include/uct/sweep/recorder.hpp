#pragma once

#include <uct/sweep/sweep_plan.hpp>
#include <uct/sweep/tile_in_bands.hpp>

namespace uct::detail {

/// Copies the fluxes and emfs of a sweep into the views that its job wants filled.
template <Number T>
class Recorder {
 public:
  using Real = RealOf<T>;

  Recorder(const SweepPlan<T>& plan, const TileInBands<T>& tile) : plan_(plan), tile_(tile) {
    recordings_.resize(8 * plan.updates.size());  // so that later tiles allocate nothing
  }

  void start(Lookahead& lookahead) {
    recordings_.resize(0);
    for (const FluxView<Real>* target : tile_.job->recorded) add(*target);
    if (tile_.job->fluxes != nullptr) add(*tile_.job->fluxes, tile_.job->stores_surface);
    if (tile_.job->stores_surface) return;  // whole rows would be fetched for one value
    for (const Recording& each : recordings_)
      lookahead.follow(each.target.view, each.box, each.lag);
  }

  void record(Index3 cursor) const {
    for (const Recording& each : recordings_) {
      const BandPart lines = tile_.part(cursor + each.lag, each.box);
      if (lines.empty()) continue;
      write_patch<T>(tile_.patch_of(*each.record + each.row * tile_.pitch, lines), each.target.view,
                     lines.patch);
      if (each.target.sign < 0)
        for_each_index(lines.patch, [&](Index3 at) { each.target.view(at) *= -1; });
    }
  }

 private:
  /// Part of the caller's view of fluxes or emfs, and the ring that fills it.
  struct Recording {
    SignedView<Real> target;
    Box box;
    Index3 lag;
    Real* const* record;
    int row;
  };

  /// Records the part of `target` that the tile owns, or just that `on_surface` of the block.
  void add(const FluxView<Real>& target, bool on_surface = false) {
    const Grid& grid = tile_.grid();
    const auto follow = [&](const SignedView<Real>& into, Index3 stagger, Index3 lag,
                            Real* const& record, int row) {
      if (into.view.empty()) return;
      const Box box = tile_.cells.owned(stagger, grid.cells()).within(into.view.box());
      const auto keep = [&](const Box& part) {
        if (!part.empty()) recordings_.push_back({into, part, lag, &record, row});
      };
      if (!on_surface) return keep(box);
      for (int axis = 0; axis < 3; ++axis) {
        if (stagger[axis] == 0) continue;
        for (const Index side : {Index{0}, grid.cells()[axis]})
          keep(box.slab(axis, side, side + 1).within(box));
      }
    };
    for (int axis = 0; axis < 3; ++axis) {
      for (int n = 0; axis < grid.dimensions() && n < target.face[axis].component_count(); ++n) {
        if (n == component::field(axis)) continue;
        const auto [lower, upper] = emf_on_faces(target, grid, axis, n);
        for (const SignedView<Real>& into : {{target.face[axis][n]}, lower, upper})
          follow(into, unit(axis), plan_.lags.faces(axis), plan_.faces[axis].flux,
                 face_row::of(n, axis));
      }
      if (grid.has_hoop_stress(axis))
        follow({target.face[axis].momentum[axis]}, {}, plan_.lags.faces(axis),
               plan_.faces[axis].flux, face_row::of(component::momentum(axis), axis));
      if (!grid.has_edges(axis)) continue;
      follow({target.edge[axis]}, grid.active() - grid.stagger(axis), plan_.lags.edges(axis),
             plan_.edges[axis].emf, 0);
    }
  }

  const SweepPlan<T>& plan_;
  const TileInBands<T>& tile_;
  List<Recording> recordings_;
};

}  // namespace uct::detail
