#pragma once

#include <uct/sweep/sweep_plan.hpp>
#include <vector>

namespace uct::detail {

/// Copies fluxes and emfs out of a sweep's rings, into the host's views of them.
template <Precision Real>
class FluxRecorder {
 public:
  void clear() { recordings_.clear(); }

  /// Records the part of `target` that `tile` owns.
  void add(const FluxView<Real>& target, const SweepPlan<Real>& plan, const Grid& grid,
           const Box& tile) {
    const auto add_view = [&](const View<Real>& view, Index3 stagger, Index3 lag,
                              Real* const& record, int row) {
      const Box box = tile.owned(stagger, grid.cells()).within(view.box());
      if (view.empty() || box.empty()) return;
      recordings_.push_back(
          {&view, box, lag, &record, row * plan.pitch + plan.column_of(box.lower.i, tile)});
    };
    for (int axis = 0; axis < 3; ++axis) {
      const auto& faces = plan.faces[axis];
      for (int n = 0; axis < grid.dimensions() && n < target.face[axis].component_count(); ++n) {
        if (n != component::field(axis))
          add_view(target.face[axis][n], unit(axis), faces.lag, faces.flux, face_row::of(n, axis));
      }
      const auto& edges = plan.edges[axis];
      if (grid.has_edges(axis))
        add_view(target.edge[axis], grid.active() - grid.stagger(axis), edges.lag, edges.emf, 0);
    }
  }

  void record(Index3 cursor) const {
    for (const auto& [target, box, lag, record, offset] : recordings_) {
      const Index3 first = cursor + lag + Index3{box.lower.i};
      if (box.contains_row(first)) write_row(*record + offset, *target, first, box.extents().i);
    }
  }

 private:
  struct Recording {
    const View<Real>* target;
    Box box;
    Index3 lag;
    Real* const* record;
    Index offset;
  };

  static std::vector<Recording> with_room() {
    std::vector<Recording> recordings;
    recordings.reserve(64);  // so that a thread's later tiles allocate nothing
    return recordings;
  }

  std::vector<Recording> recordings_ = with_room();
};

}  // namespace uct::detail
