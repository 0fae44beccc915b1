// The one traversal. A cursor streams through a tile row by row; behind it, faces are solved, edges
// assembled and the state updated, each as soon as its stencil is complete.
#pragma once

#include <cstdint>
#include <span>
#include <uct/integrator/cell_reader.hpp>
#include <uct/integrator/row_updater.hpp>
#include <uct/integrator/sweep_plan.hpp>
#include <uct/integrator/tiling.hpp>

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

  Sweep(const RowKernels<T>& kernels, const SweepShape& shape) : plan_(kernels, shape) {}

  /// Returns whether every cell that it read was healthy.
  bool run(const RowKernels<T>& kernels, const SweepJob<Real>& job, const Box& tile) {
    start(kernels, job, tile);
    const Lags& lags = plan_.lags;
    const Box read = tile.grown(kernels.ghosts() * grid_.active());
    Box visited{read.lower, tile.upper + grid_.active() - lags.fields};
    if (grid_.dimensions() == 3) visited.upper.j = visited.lower.j + plan_.rows_per_plane;

    bool healthy = true;
    for_each_index(visited.slab(0, 0, 1), [&](Index3 cursor) {
      cursor_ = cursor;
      if (read.contains_row(cursor)) {
        healthy &= reader_.read(kernels.gas, *job.update.input, cursor + Index3{read.lower.i},
                                static_cast<int>(read.extents().i),
                                column(plan_.cells.at({}), read.lower.i));
      }
      for (int axis = 0; axis < grid_.dimensions(); ++axis) solve_faces(axis);
      if (job.update.output != nullptr) update_cells();
      for (int axis = 0; axis < 3; ++axis) {
        if (grid_.has_edges(axis)) assemble_edges(axis);
      }
      if (job.update.output != nullptr) update_fields();
      plan_.advance();
    });
    return healthy;
  }

 private:
  void start(const RowKernels<T>& kernels, const SweepJob<Real>& job, const Box& tile) {
    kernels_ = &kernels;
    job_ = &job;
    grid_ = job.update.input->grid;
    tile_ = tile;
    first_column_ = tile.lower.i - lead_columns(kernels.ghosts());
    columns_ =
        static_cast<int>(round_up(tile.upper.i + kernels.ghosts() - first_column_, width<T>));
    for (int axis = 0; axis < 3; ++axis) {
      // A face or edge between two tiles is computed by both, but written by the upper one.
      last_[axis] = tile.upper[axis] == grid_.cells()[axis] ? grid_.active()[axis] : 0;
      const Index3 along = grid_.stagger(axis);
      reconstructed_[axis] = tile.grown(along);
      reconstructed_for_edges_[axis] =
          reconstructed_[axis].grown((plan_.edge_radius + 1) * (grid_.active() - along));
    }
  }

  template <class Value>
  Value* column(Value* row, Index i) const {
    return row + (i - first_column_);
  }

  /// Reconstructs the row at `at` along `axis`.
  void reconstruct(const Ring<Real>& from, Index3 at, int axis, std::span<const Transfer> transfers,
                   Real* minus, Real* plus) const {
    StencilRows<Real> rows{{}, minus, plus};
    for (int n = 0; n <= 2 * plan_.radius; ++n)
      rows.records[n] = from.at(at + (n - plan_.radius) * unit(axis));
    kernels_->reconstructor.run(rows, transfers, columns_);
  }

  void solve_faces(int axis) {
    const Index3 at = plan_.lags.face[axis];
    const Index3 row = cursor_ + at;
    if (!reconstructed_for_edges_[axis].contains_row(row)) return;
    const Box& own = reconstructed_[axis];
    const bool beside_y = row.j < own.lower.j || row.j >= own.upper.j;
    const bool beside_z = row.k < own.lower.k || row.k >= own.upper.k;
    if (beside_y && beside_z) return;

    auto& faces = plan_.faces[axis];
    reconstruct(plan_.cells, at, axis, faces.transfers, plan_.right.at({}), faces.left.at(at));
    if (axis > 0 && row[axis] < tile_.lower[axis]) return;

    const Real* cells = plan_.cells.at(at);
    const FaceRows<Real> rows{axis,
                              faces.left.at(at - unit(axis)),
                              plan_.right.at({}),
                              row_of(cells, cell_row::low_face(axis)),
                              plan_.cells.at(at - unit(axis)),
                              cells};
    const SolverKernels<Real>& solver = kernels_->solver;
    const EmfKernels<Real>& emf = kernels_->emf;
    const bool inside = !beside_y && !beside_z;
    const bool solves = inside || emf.needs_flux;
    Real* fan = plan_.solver_fan.at({});
    Real* flux = faces.flux.at(at);
    if (solves) {
      solver.fan.run(rows, columns_, fan);
      solver.flux(rows, fan, columns_, flux);
    }
    if (grid_.dimensions() > 1) {
      if (!solves || !kernels_->emf_shares_fan()) {
        fan = plan_.emf_fan.at({});
        emf.fan.run(rows, columns_, fan);
      }
      emf.record(rows, fan, flux, columns_,
                 {faces.kept.at(at), faces.carried[0].at(at), faces.carried[1].at(at)});
    }
    if (inside) finish_fluxes(rows, row, flux);
  }

  void finish_fluxes(const FaceRows<Real>& rows, Index3 row, Real* flux) const {
    const int axis = rows.axis;
    const StateView<Real>& state = *job_->update.input;
    for (int n = 0; n < static_cast<int>(state.scalars.size()); ++n)
      scalar_flux_row<T>(rows, n, columns_, flux);
    for_each_troubled(row, unit(axis), [&](Index3 face) {
      kernels_->gas.first_order_flux(state, axis, face, column(flux, face.i));
    });
    for (const FluxView<Real>& target : job_->recorded) {
      const Components<Real>& views = target.face[axis];
      for (int n = 0; n < views.component_count(); ++n) {
        if (views[n].empty() || n == component::field(axis)) continue;
        record(row_of(flux, face_row::of(n, axis)), row, unit(axis), views[n]);
      }
    }
  }

  void assemble_edges(int axis) {
    const Index3 at = plan_.lags.edge[axis];
    const Index3 row = cursor_ + at;
    const Index3 stagger = grid_.active() - grid_.stagger(axis);
    const Box edges = tile_.extended(stagger);
    if (!tile_.grown(stagger).contains_row(row)) return;

    // Side 0 is south and north: x-faces, carried along their t1. Side 1 is west and east.
    EdgeRows<Real> rows{};
    for (int side = 0; side < 2; ++side) {
      auto& faces = plan_.faces[next_axis(axis, side + 1)];
      const int along = next_axis(axis, 2 - side);
      const Index3 behind = at - unit(along);
      rows.kept[2 * side] = faces.kept.at(behind);
      rows.kept[2 * side + 1] = faces.kept.at(at);
      if (kernels_->emf.reconstructs) {
        Real* minus = plan_.carried_minus[side].at({});
        reconstruct(faces.carried[side], at, along, plan_.carried_transfers, minus,
                    faces.carried_plus[side].at(at));
        rows.carried[2 * side] = faces.carried_plus[side].at(behind);
        rows.carried[2 * side + 1] = minus;
      } else {
        rows.carried[2 * side] = faces.carried[side].at(behind);
        rows.carried[2 * side + 1] = faces.carried[side].at(at);
      }
    }
    if (!edges.contains_row(row)) return;

    Real* emf = plan_.emf[axis].at(at);
    kernels_->emf.edge(rows, columns_, emf);
    for_each_troubled(row, stagger, [&](Index3 edge) {
      *column(emf, edge.i) = kernels_->gas.first_order_emf(*job_->update.input, axis, edge);
    });
    for (const FluxView<Real>& target : job_->recorded)
      record(emf, row, stagger, target.edge[axis]);
  }

  void update_cells() {
    const Index3 at = plan_.lags.cells;
    if (!tile_.contains_row(cursor_ + at)) return;
    const Index3 first = cursor_ + at + Index3{tile_.lower.i};
    const auto count = static_cast<int>(tile_.extents().i);
    std::array<std::array<const Real*, 2>, 3> sides{};
    for (int axis = 0; axis < grid_.dimensions(); ++axis) {
      const Ring<Real>& ring = plan_.faces[axis].flux;
      sides[axis] = {column(ring.at(at), first.i), column(ring.at(at + unit(axis)), first.i)};
    }
    const auto flux = [&](int axis, int n, Index3 offset) {
      return row_of(sides[axis][offset[axis]], face_row::of(n, axis));
    };
    updater_.update_cells(job_->update, first, count, flux);
    if (job_->energy_correction) updater_.remove_centred_energy(job_->update, first, count, flux);
  }

  void update_fields() {
    const Index3 at = plan_.lags.fields;
    const Index3 first = cursor_ + at + Index3{tile_.lower.i};
    const auto emf = [&](int axis, Index3 offset) {
      return column(plan_.emf[axis].at(at + offset), first.i);
    };
    for (int axis = 0; axis < grid_.dimensions(); ++axis) {
      const Box faces = owned(unit(axis));
      if (!faces.contains_row(first)) continue;
      updater_.update_faces(job_->update, axis, first, static_cast<int>(faces.extents().i), emf);
    }
  }

  /// The faces or edges that this tile writes.
  [[nodiscard]] Box owned(Index3 stagger) const {
    return tile_.extended({stagger.i * last_.i, stagger.j * last_.j, stagger.k * last_.k});
  }

  void record(const Real* values, Index3 row, Index3 stagger, const View<Real>& target) const {
    const Box own = owned(stagger);
    if (target.empty() || !own.contains_row(row) || !target.box().contains_row(row)) return;
    row.i = std::max(own.lower.i, target.box().lower.i);
    const Index count = std::min(own.upper.i, target.box().upper.i) - row.i;
    if (count > 0) write_row(column(values, row.i), target, row, count);
  }

  /// Visits the faces or edges of a row that touch a troubled cell.
  template <std::invocable<Index3> Visit>
  void for_each_troubled(Index3 row, Index3 stagger, const Visit& visit) const {
    const View<std::uint8_t>& troubled = job_->troubled;
    if (troubled.empty()) return;
    for (row.i = tile_.lower.i; row.i < tile_.upper.i + stagger.i; ++row.i) {
      bool touches = false;
      for_each_index({row - stagger, row + Index3{1, 1, 1}},
                     [&](Index3 cell) { touches |= troubled(cell) != 0; });
      if (touches) visit(row);
    }
  }

  SweepPlan<Real> plan_;
  CellReader<T> reader_;
  RowUpdater<T> updater_;

  const RowKernels<T>* kernels_ = nullptr;
  const SweepJob<Real>* job_ = nullptr;
  Grid grid_;
  Box tile_;
  Index3 last_;                                 // 1 along each axis where the tile ends the block
  std::array<Box, 3> reconstructed_;            // cells whose ends the tile's faces need
  std::array<Box, 3> reconstructed_for_edges_;  // with the rim that its edges need
  Index first_column_ = 0;
  int columns_ = 0;
  Index3 cursor_;
};

}  // namespace uct::detail
