// The one traversal. A cursor streams through a tile row by row; behind it, faces are solved, edges
// assembled and the state updated, each as soon as its stencil is complete.
#pragma once

#include <cstdint>
#include <span>
#include <uct/sweep/cell_reader.hpp>
#include <uct/sweep/energy_correction.hpp>
#include <uct/sweep/flux_recorder.hpp>
#include <uct/sweep/sweep_plan.hpp>

namespace uct::detail {

template <Precision Real>
struct SweepJob {
  /// With no `output`, the sweep only fills `recorded`.
  Update<Real> update;
  std::span<const FluxView<Real>> recorded;
  /// Marks cells whose faces and edges drop to first order. Empty if there are none.
  View<std::uint8_t> troubled{};
};

/// Sweeps tiles, one after another. One thread owns it.
template <Number T>
class Sweep {
 public:
  using Real = RealOf<T>;

  Sweep(const RowKernels<T>& kernels, const SweepShape& shape)
      : kernels_(kernels), plan_(kernels, shape) {
    for (int axis = 0; axis < 3; ++axis) plan_.faces[axis].rows.ahead = &lookaheads_[axis].rows();
  }

  /// Returns whether every cell that it read was healthy.
  bool run(const SweepJob<Real>& job, const Box& tile) {
    start(job, tile);
    const Grid& grid = job.update.input->grid;
    Box visited{read_.lower, tile.upper + grid.active() - plan_.field_lag};
    if (grid.dimensions() == 3) visited.upper.j = visited.lower.j + plan_.rows_per_plane;

    bool healthy = true;
    for_each_index(visited.slab(0, 0, 1), [&](Index3 cursor) {
      if (read_.contains_row(cursor)) {
        healthy &= reader_.read(kernels_.gas, *job.update.input, cursor + Index3{read_.lower.i},
                                {read_.extents().i, plan_.pitch}, plan_.cells);
      }
      for (int axis = 0; axis < grid.dimensions(); ++axis) solve_faces(axis, cursor);
      for (int axis = 0; axis < 3; ++axis) assemble_edges(axis, cursor);
      if (job.update.output != nullptr) update(cursor);
      recorder_.record(cursor);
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

  void start(const SweepJob<Real>& job, const Box& tile) {
    const Grid& grid = job.update.input->grid;
    job_ = &job;
    tile_ = tile;
    read_ = tile.grown(kernels_.ghosts() * grid.active());
    shape_ = {round_up(read_.extents().i, width<T>), plan_.pitch};
    for (int axis = 0; axis < 3; ++axis) {
      const Index3 along = grid.stagger(axis);
      const Index3 across = grid.active() - along;
      ranges_[axis] = {tile.grown(along), tile.extended(along),
                       tile.grown(along + (plan_.edge_radius + 1) * across),
                       grid.has_edges(axis) ? tile.grown(across) : Box{}, tile.extended(across)};
    }
    for (Loss<Real>& loss : plan_.centred_fields) loss.set_scales(grid, job.update.dt);
    for (auto& each : plan_.updates) {
      each.views = job.update.views(each.component);
      each.rows = tile.owned(each.stagger, grid.cells());
      each.loss.set_scales(grid, job.update.dt);
    }
    aim_lookaheads();
    recorder_.clear();
    for (const FluxView<Real>& target : job.recorded) recorder_.add(target, plan_, grid, tile);
  }

  /// The faces of each axis fetch the rows of one state.
  void aim_lookaheads() {
    for (Lookahead<Real>& lookahead : lookaheads_) lookahead.clear(plan_.cells);
    for (const auto& each : plan_.updates) {
      const auto& [input, base, output, backup] = each.views;
      lookaheads_[0].follow(input, read_.extended(each.stagger), unit(1) + each.stagger);
      lookaheads_[1].follow(output, each.rows, each.lag);
      lookaheads_[2].follow(backup.empty() ? base : backup, each.rows, each.lag);
    }
  }

  void solve_faces(int axis, Index3 cursor) {
    const auto& job = plan_.faces[axis];
    const Ranges& range = ranges_[axis];
    const Index3 row = cursor + job.lag;
    if (!range.rim.contains_row(row)) return;
    const bool beside_y = row.j < range.cells.lower.j || row.j >= range.cells.upper.j;
    const bool beside_z = row.k < range.cells.lower.k || row.k >= range.cells.upper.k;
    if (beside_y && beside_z) return;

    kernels_.reconstructor.run(job.stencil, job.transfers, shape_);
    if (axis > 0 && row[axis] < tile_.lower[axis]) return;

    const SolverKernels<Real>& solver = kernels_.solver;
    const EmfKernels<Real>& emf = kernels_.emf;
    const bool inside = range.faces.contains_row(row);
    const bool solves = inside || emf.needs_flux;
    lookaheads_[axis].move_to(cursor);
    if (solves) {
      solver.fan.run(job.rows, shape_, plan_.solver_fan);
      solver.flux(job.rows, plan_.solver_fan, shape_, job.flux);
    }
    const StateView<Real>& state = *job_->update.input;
    if (state.grid.dimensions() > 1) {
      const bool shares_fan = solves && kernels_.emf_shares_fan();
      if (!shares_fan && emf.fan.rows > 0) emf.fan.run(job.rows, shape_, plan_.emf_fan);
      emf.record(job.rows, shares_fan ? plan_.solver_fan : plan_.emf_fan, job.flux, shape_,
                 job.records);
    }
    if (!inside) return;
    for (int n = 0; n < static_cast<int>(state.scalars.size()); ++n)
      scalar_flux_row<T>(job.rows, n, shape_, job.flux);
    if (job_->troubled.empty()) return;
    for_each_troubled(job_->troubled, tile_, row, unit(axis), [&](Index3 face) {
      kernels_.gas.first_order_flux(state, axis, face, job.flux,
                                    {plan_.column_of(face.i, tile_), plan_.pitch});
    });
  }

  void assemble_edges(int axis, Index3 cursor) {
    const auto& job = plan_.edges[axis];
    const Ranges& range = ranges_[axis];
    const Index3 row = cursor + job.lag;
    if (!range.edge_cells.contains_row(row)) return;
    if (kernels_.emf.reconstructs) {
      for (const auto& stencil : job.stencils)
        kernels_.reconstructor.run(stencil, plan_.carried_transfers, shape_);
    }
    if (!range.edges.contains_row(row)) return;
    kernels_.emf.edge(job.rows, shape_, job.emf);
    if (job_->troubled.empty()) return;
    for_each_troubled(job_->troubled, tile_, row, range.edges.upper - tile_.upper,
                      [&](Index3 edge) {
                        job.emf[plan_.column_of(edge.i, tile_)] =
                            kernels_.gas.first_order_emf(*job_->update.input, axis, edge);
                      });
  }

  void update(Index3 cursor) {
    const Update<Real>& update = job_->update;
    cursor.i = tile_.lower.i;
    for (const auto& each : plan_.updates) {
      if (!each.rows.contains_row(cursor + each.lag)) continue;
      updater_.update(each.views, each.loss, update.weight, cursor + each.lag,
                      each.rows.extents().i);
    }
    const Index3 cells = cursor + plan_.cell_lag;
    if (!plan_.centred_fields.empty() && tile_.contains_row(cells))
      corrector_.remove_centred(update, plan_.centred_fields, cells, tile_.extents().i);
  }

  const RowKernels<T>& kernels_;
  SweepPlan<Real> plan_;
  CellReader<T> reader_;
  RowUpdater<T> updater_;
  EnergyCorrector<T> corrector_;
  FluxRecorder<Real> recorder_;
  std::array<Lookahead<Real>, 3> lookaheads_;

  const SweepJob<Real>* job_ = nullptr;
  Box tile_, read_;
  RowShape shape_;
  std::array<Ranges, 3> ranges_;
};

}  // namespace uct::detail
