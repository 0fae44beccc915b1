// The one traversal. A cursor streams through a tile row by row; behind it, faces are solved, edges
// assembled and the state updated, each as soon as its stencil is complete.
#pragma once

#include <cstdint>
#include <cstring>
#include <span>
#include <uct/integrator/cell_reader.hpp>
#include <uct/integrator/sweep_plan.hpp>

namespace uct::detail {

template <Precision Real>
struct SweepJob {
  /// With no `output`, the sweep only fills `recorded`.
  Update<Real> update;
  std::span<const FluxView<Real>> recorded;
  /// Marks cells whose faces and edges drop to first order. Empty if there are none.
  View<std::uint8_t> troubled;
  bool energy_correction = false;
};

/// Sweeps tiles, one after another. One thread owns it.
template <Number T>
class Sweep {
 public:
  using Real = RealOf<T>;

  Sweep(const RowKernels<T>& kernels, const SweepShape& shape)
      : kernels_(kernels), plan_(kernels, shape) {
    recordings_.reserve(64);
  }

  /// Returns whether every cell that it read was healthy.
  bool run(const SweepJob<Real>& job, const Box& tile) {
    start(job, tile);
    const Grid& grid = job.update.input->grid;
    Box visited{read_.lower, tile.upper + grid.active() - plan_.field_lag};
    if (grid.dimensions() == 3) visited.upper.j = visited.lower.j + plan_.rows_per_plane;

    const bool outgrows_cache = grid.cell_box().size() * Index{sizeof(Real)} > (1 << 20);
    for (auto& faces : plan_.faces) faces.ahead.fill(plan_.cells);
    bool healthy = true;
    for_each_index(visited.slab(0, 0, 1), [&](Index3 cursor) {
      if (read_.contains_row(cursor)) {
        healthy &= reader_.read(kernels_.gas, *job.update.input, cursor + Index3{read_.lower.i},
                                static_cast<int>(read_.extents().i), plan_.cells);
      }
      if (outgrows_cache) look_ahead(cursor);
      for (int axis = 0; axis < grid.dimensions(); ++axis)
        solve_faces(axis, cursor + plan_.faces[axis].lag);
      for (int axis = 0; axis < 3; ++axis) assemble_edges(axis, cursor + plan_.edges[axis].lag);
      if (job.update.output != nullptr) update(cursor);
      for (const Recording& recording : recordings_) record(recording, cursor);
      plan_.advance();
    });
    return healthy;
  }

 private:
  /// The rows that the jobs of one axis cover in this tile.
  struct Ranges {
    Box cells, faces;       // cells reconstructed along the axis, and the faces between them
    Box rim;                // those cells with the rim that the tile's edges need
    Box edge_cells, edges;  // likewise for the edges along the axis
  };

  /// One of the host's views of a flux or an emf, where it meets this tile.
  struct Recording {
    const View<Real>* target;
    Box box;
    Index3 lag;
    Real* const* values;
    int row;
  };

  void start(const SweepJob<Real>& job, const Box& tile) {
    const StateView<Real>& state = *job.update.input;
    const Grid& grid = state.grid;
    job_ = &job;
    tile_ = tile;
    read_ = tile.grown(kernels_.ghosts() * grid.active());
    columns_ = static_cast<int>(round_up(read_.extents().i, width<T>));
    for (int axis = 0; axis < 3; ++axis) {
      const Index3 along = grid.stagger(axis);
      const Index3 across = grid.active() - along;
      ranges_[axis] = {tile.grown(along), tile.extended(along),
                       tile.grown(along + (plan_.edge_radius + 1) * across),
                       grid.has_edges(axis) ? tile.grown(across) : Box{}, tile.extended(across)};
      plan_.centred_fields[axis].set_scales(grid, job.update.dt);
    }
    for (auto& each : plan_.updates) {
      each.views = job.update.output == nullptr
                       ? UpdatedViews<Real>{state[each.component], {}, {}, {}}
                       : job.update.views(each.component);
      each.rows = owned(each.stagger);
      each.loss.set_scales(grid, job.update.dt);
    }
    recordings_.clear();
    for (const FluxView<Real>& target : job.recorded) add_recordings(target, grid);
  }

  /// A face or edge between two tiles is computed by both, but written by the upper one.
  [[nodiscard]] Box owned(Index3 stagger) const {
    for (int axis = 0; axis < 3; ++axis) {
      if (tile_.upper[axis] < job_->update.input->grid.cells()[axis]) stagger[axis] = 0;
    }
    return tile_.extended(stagger);
  }

  template <class Value>
  Value* column(Value* row, Index i) const {
    return row + (i - read_.lower.i);
  }

  /// Names the host's rows that come next, for the solver to fetch while it waits on its roots.
  void look_ahead(Index3 cursor) {
    const auto name = [&](const Real*& ahead, const View<Real>& view, Index3 row) {
      row.i = tile_.lower.i;
      ahead = view.box().contains_row(row) ? &view(row) : plan_.cells;
    };
    for (std::size_t n = 0; n < std::min(plan_.updates.size(), plan_.faces[0].ahead.size()); ++n) {
      const auto& each = plan_.updates[n];
      const auto& views = each.views;
      const Index3 lag = each.lag;
      name(plan_.faces[0].ahead[n], views.input, cursor + unit(1) + each.stagger);
      name(plan_.faces[1].ahead[n], views.backup.empty() ? views.output : views.backup,
           cursor + lag);
      name(plan_.faces[2].ahead[n], views.base, cursor + lag);
    }
  }

  void solve_faces(int axis, Index3 row) {
    const Ranges& range = ranges_[axis];
    if (!range.rim.contains_row(row)) return;
    const bool beside_y = row.j < range.cells.lower.j || row.j >= range.cells.upper.j;
    const bool beside_z = row.k < range.cells.lower.k || row.k >= range.cells.upper.k;
    if (beside_y && beside_z) return;

    const auto& job = plan_.faces[axis];
    kernels_.reconstructor.run(job.stencil, job.transfers, columns_);
    if (axis > 0 && row[axis] < tile_.lower[axis]) return;

    const SolverKernels<Real>& solver = kernels_.solver;
    const EmfKernels<Real>& emf = kernels_.emf;
    const bool inside = range.faces.contains_row(row);
    const bool solves = inside || emf.needs_flux;
    if (solves) {
      solver.fan.run(job.rows, columns_, plan_.solver_fan);
      solver.flux(job.rows, plan_.solver_fan, columns_, job.flux);
    }
    const StateView<Real>& state = *job_->update.input;
    if (state.grid.dimensions() > 1) {
      const bool shares_fan = solves && kernels_.emf_shares_fan();
      if (!shares_fan && emf.fan.rows > 0) emf.fan.run(job.rows, columns_, plan_.emf_fan);
      emf.record(job.rows, shares_fan ? plan_.solver_fan : plan_.emf_fan, job.flux, columns_,
                 job.records);
    }
    if (!inside) return;
    for (int n = 0; n < static_cast<int>(state.scalars.size()); ++n)
      scalar_flux_row<T>(job.rows, n, columns_, job.flux);
    if (job_->troubled.empty()) return;
    for_each_troubled(row, unit(axis), [&](Index3 face) {
      kernels_.gas.first_order_flux(state, axis, face, column(job.flux, face.i));
    });
  }

  void assemble_edges(int axis, Index3 row) {
    const Ranges& range = ranges_[axis];
    if (!range.edge_cells.contains_row(row)) return;
    const auto& job = plan_.edges[axis];
    if (kernels_.emf.reconstructs) {
      for (const auto& stencil : job.stencils)
        kernels_.reconstructor.run(stencil, plan_.carried_transfers, columns_);
    }
    if (!range.edges.contains_row(row)) return;
    kernels_.emf.edge(job.rows, columns_, job.emf);
    if (job_->troubled.empty()) return;
    for_each_troubled(row, range.edges.upper - tile_.upper, [&](Index3 edge) {
      *column(job.emf, edge.i) = kernels_.gas.first_order_emf(*job_->update.input, axis, edge);
    });
  }

  void update(Index3 cursor) {
    const Update<Real>& update = job_->update;
    cursor.i = tile_.lower.i;
    for (const auto& each : plan_.updates) {
      if (!each.rows.contains_row(cursor + each.lag)) continue;
      updater_.update(each.views, each.loss, update.weight, cursor + each.lag,
                      static_cast<int>(each.rows.extents().i));
    }
    if (!job_->energy_correction || !tile_.contains_row(cursor + plan_.cell_lag)) return;
    for (int axis = 0; axis < update.input->grid.dimensions(); ++axis) {
      updater_.remove_centred_energy(update, axis, plan_.centred_fields[axis],
                                     cursor + plan_.cell_lag, static_cast<int>(tile_.extents().i));
    }
  }

  void add_recordings(const FluxView<Real>& target, const Grid& grid) {
    const auto add = [&](const View<Real>& view, Index3 stagger, Index3 lag, Real* const& values,
                         int row) {
      const Box box = owned(stagger).within(view.box());
      if (!view.empty() && !box.empty()) recordings_.push_back({&view, box, lag, &values, row});
    };
    for (int axis = 0; axis < 3; ++axis) {
      const auto& faces = plan_.faces[axis];
      for (int n = 0; axis < grid.dimensions() && n < target.face[axis].component_count(); ++n) {
        if (n != component::field(axis))
          add(target.face[axis][n], unit(axis), faces.lag, faces.flux, face_row::of(n, axis));
      }
      const auto& edges = plan_.edges[axis];
      if (grid.has_edges(axis))
        add(target.edge[axis], grid.active() - grid.stagger(axis), edges.lag, edges.emf, 0);
    }
  }

  void record(const Recording& recording, Index3 cursor) const {
    const Index3 first = cursor + recording.lag + Index3{recording.box.lower.i};
    if (!recording.box.contains_row(first)) return;
    write_row(column(row_of(*recording.values, recording.row), first.i), *recording.target, first,
              recording.box.extents().i);
  }

  /// Visits the faces or edges of a row that touch a troubled cell.
  template <std::invocable<Index3> Visit>
  void for_each_troubled(Index3 row, Index3 stagger, const Visit& visit) const {
    const Box cells = Box{row - stagger, row + Index3{1, 1, 1}}.slab(0, 0, 1);
    const Index count = tile_.extents().i + 2;
    bool some = false;
    for_each_index(cells, [&](Index3 at) {
      some = some || std::memchr(job_->troubled.row(at + Index3{tile_.lower.i - 1}, count), 1,
                                 static_cast<std::size_t>(count)) != nullptr;
    });
    for (row.i = tile_.lower.i; some && row.i < tile_.upper.i + stagger.i; ++row.i) {
      bool touches = false;
      for_each_index(cells.slab(0, row.i - stagger.i, row.i + 1),
                     [&](Index3 cell) { touches |= job_->troubled(cell) != 0; });
      if (touches) visit(row);
    }
  }

  const RowKernels<T>& kernels_;
  SweepPlan<Real> plan_;
  CellReader<T> reader_;
  RowUpdater<T> updater_;

  const SweepJob<Real>* job_ = nullptr;
  Box tile_, read_;
  std::array<Ranges, 3> ranges_;
  std::vector<Recording> recordings_;

  int columns_ = 0;
};

}  // namespace uct::detail
