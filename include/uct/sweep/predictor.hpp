// Hancock's predictor within a sweep, as predictor_plan.hpp draws it.
#pragma once

#include <uct/sweep/predictor_plan.hpp>
#include <uct/sweep/tile_in_bands.hpp>

namespace uct::detail {

template <Number T>
class Predictor {
 public:
  using Real = RealOf<T>;

  Predictor(const RowKernels<T>& kernels, Stager<T>& stager, PredictorPlan<T>& plan,
            const TileInBands<T>& tile, Index3 lag)
      : kernels_(kernels), stager_(stager), plan_(plan), tile_(tile), lag_(lag) {}

  /// The cells that it advances.
  [[nodiscard]] const Box& cells() const { return cells_; }

  void start() {
    const TileJob<Real>& job = *tile_.job;
    const Grid& grid = tile_.grid();
    time_ = job.pass == Pass::predictor ? job.update.dt : job.update.dt / 2;
    step_ = {grid.view(), time_};
    cells_ = tile_.cells.grown((job.pass == Pass::predictor ? 0 : kernels_.stencils().halo()) *
                               grid.active());
    for (auto& field : plan_.fields) field.loss.set_scales(grid, time_);
  }

  /// False if the half step was given, and is not admissible.
  bool advance(Index3 cursor) {
    const TileJob<Real>& job = *tile_.job;
    advance_fields(cursor);
    const BandPart lines = tile_.part(cursor + lag_, cells_);
    if (lines.empty()) return true;

    const PredictorRows<Real>& rows = plan_.rows;
    const BandLines<Real> part = tile_.lines_of(lines);
    const auto scalars = static_cast<int>(tile_.input().scalars.size());
    kernels_.gas.modulus(rows.cell, part.shape, rows.notes);
    kernels_.reconstructor.forecast(rows, step_, part, scalars);
    for (const Physics<Real>* term : job.physics) {
      if (term->needs.predicts)
        term->predict({job.reconstructed(), job.block, time_, tile_.view_of(rows.cell, lines),
                       tile_.view_of(rows.change, lines), tile_.pitch});
    }
    const bool is_admissible = job.pass != Pass::corrector || take_half_step(lines);
    settle_row<T>(rows, part.shape, step_.dimensions, scalars, kernels_.gas.least_face_pressure);
    if (job.half != nullptr) write_cells(tile_.part(cursor + lag_, tile_.cells));
    return is_admissible;
  }

  void find_face_states(int axis, const StencilRows<Real>& states,
                        std::span<const Transfer> transfers, const BandPart& lines) const {
    half_step_states_row<T>(plan_.rows, states, transfers, tile_.lines_of(lines, axis));
  }

  /// Closes those of the `faces` that lie in a reflecting boundary.
  void close_mirrors(const FaceRows<Real>& rows, const BandPart& faces) const {
    const int axis = rows.axis;
    for (const bool high : {false, true}) {
      if (!tile_.input().walls.reflects(axis, high)) continue;
      const Index side = high ? tile_.grid().cells()[axis] : 0;
      const View<Real> columns = tile_.view_of(rows.left, faces);
      for_each_index(faces.patch.slab(axis, side, side + 1).within(faces.patch), [&](Index3 face) {
        const Columns<Real> at{&columns(face) - rows.left, tile_.pitch};
        Real* beyond = const_cast<Real*>(high ? rows.right : rows.left);
        store_record(
            beyond, at,
            state_beyond_mirror(load_cell(high ? rows.cell_left : rows.cell_right, axis, at),
                                load_cell(high ? rows.cell_right : rows.cell_left, axis, at),
                                load_record<FaceState<Real>>(high ? rows.left : rows.right, at),
                                load_record<FaceState<Real>>(beyond, at)));
      });
    }
  }

 private:
  void advance_fields(Index3 cursor) {
    const TileJob<Real>& job = *tile_.job;
    const Grid& grid = tile_.grid();
    for (int axis = 0; axis < 3; ++axis) {
      if (!grid.has_edges(axis)) continue;
      const BandPart edges = tile_.part(cursor, cells_.extended(grid.active()));
      if (edges.empty()) continue;
      const auto& [corners, emfs] = plan_.edges[axis];
      centred_emf_row<T>(corners, axis, tile_.columns(edges), emfs);
      const EdgeEmfs<Real> along{job.reconstructed(), job.block, axis, tile_.view_of(emfs, edges)};
      tile_.ground_walls(axis, along.emfs);
      for (const Physics<Real>* term : job.physics) {
        if (term->needs.predicts) term->predict_emfs(along);
      }
    }
    for (int axis = 0; axis < grid.dimensions(); ++axis) {
      const auto& [loss, old, half, lag] = plan_.fields[axis];
      const BandPart faces = tile_.part(cursor + lag, cells_.extended(unit(axis)));
      if (faces.empty()) continue;
      update_kernel<T>(grid, loss.terms)(
          {tile_.patch_of(old, faces), {}, tile_.patch_of(half, faces), {}, faces.patch.lower},
          loss, tile_.first_column(faces), 1, shape_of<T>(faces.patch));
      const BandPart owned = tile_.part(cursor + lag, tile_.cells.owned(unit(axis), grid.cells()));
      if (job.half != nullptr && !owned.empty())
        write_patch<T>(tile_.patch_of(half, owned), job.half->field[axis], owned.patch);
    }
  }

  bool take_half_step(const BandPart& lines) {
    const bool is_admissible =
        CellReader<T>(kernels_.gas, stager_)
            .read(tile_.input(), lines.patch, tile_.patch_of(plan_.outside, lines), tile_.pitch);
    given_change_row<T>(plan_.rows, plan_.outside, tile_.lines_of(lines), step_.dimensions,
                        static_cast<int>(tile_.input().scalars.size()));
    return is_admissible;
  }

  void write_cells(const BandPart& lines) const {
    if (lines.empty()) return;
    const StateView<Real>& half = *tile_.job->half;
    kernels_.gas.conserved(plan_.rows, tile_.lines_of(lines), step_.dimensions,
                           static_cast<int>(half.scalars.size()), plan_.outside);
    half.for_each_component([&](int n) {
      if (half.stagger(n) != Index3{}) return;
      write_patch<T>(tile_.patch_of(plan_.outside + cell_row::of(n) * tile_.pitch, lines), half[n],
                     lines.patch);
    });
  }

  const RowKernels<T>& kernels_;
  Stager<T>& stager_;
  PredictorPlan<T>& plan_;
  const TileInBands<T>& tile_;
  Index3 lag_;
  Box cells_;
  double time_ = 0;
  HalfStep<Real> step_;
};

}  // namespace uct::detail
