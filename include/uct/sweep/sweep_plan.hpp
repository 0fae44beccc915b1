// The wiring of a sweep: which rows each kernel reads and writes, relative to the cursor. The
// cursor is the row of cells being read; every other job trails it by the reach of its stencil.
#pragma once

#include <array>
#include <uct/integrator/scheme.hpp>
#include <uct/sweep/rings.hpp>
#include <uct/sweep/row_updater.hpp>
#include <vector>

namespace uct::detail {

/// All that the wiring depends on, besides the scheme.
struct SweepShape {
  int dimensions = 0;
  int scalars = 0;
  Index length = 0;  // of the longest tile
  Index height = 0;  // of the tallest tile, in 3D
  bool corrects_energy = false;

  friend bool operator==(const SweepShape&, const SweepShape&) = default;
};

template <Precision Real>
class SweepPlan {
 public:
  struct FaceJob {
    Index3 lag;
    std::vector<Transfer> transfers;
    StencilRows<Real> stencil{};
    FaceRows<Real> rows{};
    Real* flux = nullptr;
    RecordRows<Real> records{};
  };
  struct EdgeJob {
    Index3 lag;
    std::array<StencilRows<Real>, 2> stencils{};  // for south and north, then west and east
    EdgeRows<Real> rows{};
    Real* emf = nullptr;
  };
  struct UpdateJob {
    int component = 0;
    Index3 stagger, lag;
    Loss<Real> loss;
    UpdatedViews<Real> views;
    Box rows;
  };

  int edge_radius;
  Index3 cell_lag, field_lag;
  Index rows_per_plane, pitch;

  Real* cells = nullptr;
  Real* solver_fan = nullptr;
  Real* emf_fan = nullptr;
  std::array<FaceJob, 3> faces;
  std::array<EdgeJob, 3> edges;
  std::vector<Transfer> carried_transfers;
  std::vector<UpdateJob> updates;
  std::vector<Loss<Real>> centred_fields;  // one for each axis, with the energy correction

  template <Number T>
  SweepPlan(const RowKernels<T>& kernels, const SweepShape& shape)
      : edge_radius(kernels.emf.reconstructs ? kernels.reconstructor.radius : 0),
        cell_lag(-kernels.ghosts() * streamed(shape)),
        field_lag(cell_lag - (edge_radius + 1) * streamed(shape)),
        rows_per_plane(shape.dimensions == 3 ? shape.height + kernels.ghosts() + 1 - field_lag.j
                                             : 0),
        pitch(pitch_for<T>(shape.length + 2 * kernels.ghosts())),
        radius_(kernels.reconstructor.radius),
        shape_(shape),
        rings_(pitch) {
    cells_ = rings_.add(cell_row::scalar(shape.scalars));
    right_ = rings_.add(face_row::scalar(shape.scalars));
    rings_.tap(cells, cells_);
    rings_.tap(solver_fan, rings_.add(kernels.solver.fan.rows));
    rings_.tap(emf_fan, rings_.add(kernels.emf.fan.rows));
    for (Ring& minus : carried_minus_) minus = rings_.add(kernels.emf.carried_rows);
    for (int row = 0; row < kernels.emf.carried_rows; ++row)
      carried_transfers.push_back({row, row});

    for (int axis = 0; axis < shape.dimensions; ++axis)
      wire_faces(axis, kernels.emf, kernels.gas.has_energy);
    for (int axis = 0; axis < 3; ++axis) {
      if (std::max(next_axis(axis), next_axis(axis, 2)) < shape.dimensions)
        wire_edges(axis, kernels.emf);
    }
    wire_updates(kernels.gas.has_energy, kernels.ghosts());

    rings_.open(rows_per_plane);
  }
  SweepPlan(const SweepPlan&) = delete;
  SweepPlan& operator=(const SweepPlan&) = delete;
  ~SweepPlan() = default;

  void advance() { rings_.advance(); }

  /// Rows start with the ghosts of their tile.
  [[nodiscard]] Index column_of(Index i, const Box& tile) const {
    return i - tile.lower.i + radius_ + 1;
  }

 private:
  using Ring = typename Rings<Real>::Ring;

  static Index3 streamed(const SweepShape& shape) {
    return {0, shape.dimensions > 1 ? 1 : 0, shape.dimensions > 2 ? 1 : 0};
  }

  /// Each cell is reconstructed once: its minus end is used at once, and its plus end a step later.
  void wire_stencil(StencilRows<Real>& stencil, Ring from, Index3 at, int along, Ring minus,
                    Ring plus) {
    for (int n = 0; n <= 2 * radius_; ++n)
      rings_.tap(stencil.records[n], from, at + (n - radius_) * unit(along));
    rings_.tap(stencil.minus, minus);
    rings_.tap(stencil.plus, plus, at);
  }

  void wire_faces(int axis, const EmfKernels<Real>& emf, bool has_energy) {
    FaceJob& job = faces[axis];
    const Index3 at = job.lag = cell_lag + streamed(shape_)[axis] * unit(axis);
    // Reconstruction also turns a cell's variables into the axes of the face.
    for (int n = 0; n < component::scalar(shape_.scalars); ++n) {
      if (n == component::field(axis) || (n == component::energy && !has_energy)) continue;
      const int from = n < component::scalar(0) ? n : cell_row::scalar(n - component::scalar(0));
      job.transfers.push_back(
          {from, face_row::of(n, axis), n == component::density || n == component::energy});
    }
    const Ring left = rings_.add(face_row::scalar(shape_.scalars));
    wire_stencil(job.stencil, cells_, at, axis, right_, left);
    job.rows.axis = axis;
    rings_.tap(job.rows.left, left, at - unit(axis));
    rings_.tap(job.rows.right, right_);
    rings_.tap(job.rows.bn, cells_, at, cell_row::low_face(axis));
    rings_.tap(job.rows.cell_left, cells_, at - unit(axis));
    rings_.tap(job.rows.cell_right, cells_, at);
    rings_.tap(job.flux, flux_[axis] = rings_.add(face_row::scalar(shape_.scalars)), at);
    rings_.tap(job.records.kept, kept_[axis] = rings_.add(emf.kept_rows), at);
    rings_.tap(job.records.t1, carried_[axis][0] = rings_.add(emf.carried_rows), at);
    rings_.tap(job.records.t2, carried_[axis][1] = rings_.add(emf.carried_rows), at);
  }

  void wire_edges(int axis, const EmfKernels<Real>& emf) {
    EdgeJob& job = edges[axis];
    const Index3 at = job.lag =
        cell_lag - edge_radius * (streamed(shape_) - streamed(shape_)[axis] * unit(axis));
    // South and north are faces of the next axis, carried along their t1; west and east are faces
    // of the axis after, carried along their t2.
    for (int side = 0; side < 2; ++side) {
      const int normal = next_axis(axis, side + 1);
      const int along = next_axis(axis, 2 - side);
      const Index3 behind = at - unit(along);
      rings_.tap(job.rows.kept[2 * side], kept_[normal], behind);
      rings_.tap(job.rows.kept[2 * side + 1], kept_[normal], at);
      if (emf.reconstructs) {
        const Ring plus = rings_.add(emf.carried_rows);
        wire_stencil(job.stencils[side], carried_[normal][side], at, along, carried_minus_[side],
                     plus);
        rings_.tap(job.rows.carried[2 * side], plus, behind);
        rings_.tap(job.rows.carried[2 * side + 1], carried_minus_[side]);
      } else {
        rings_.tap(job.rows.carried[2 * side], carried_[normal][side], behind);
        rings_.tap(job.rows.carried[2 * side + 1], carried_[normal][side], at);
      }
    }
    rings_.tap(job.emf, emf_[axis] = rings_.add(1), at);
  }

  void wire_updates(bool has_energy, int ghosts) {
    for (int n = 0; n < component::scalar(shape_.scalars); ++n) {
      const bool on_faces = n >= component::field(0) && n < component::field(shape_.dimensions);
      if (n != component::energy || has_energy) {
        updates.push_back({n,
                           on_faces ? unit(n - component::field(0)) : Index3{},
                           on_faces ? field_lag : cell_lag,
                           {Terms::of(n, shape_.dimensions)},
                           {},
                           {}});
      }
    }
    for (UpdateJob& job : updates) wire_loss(job.loss, job.component, job.lag + Index3{ghosts});
    if (!shape_.corrects_energy) return;
    centred_fields.resize(static_cast<std::size_t>(shape_.dimensions));
    for (int axis = 0; axis < shape_.dimensions; ++axis) {
      centred_fields[axis].terms = Terms::divergence(component::field(axis), shape_.dimensions);
      wire_loss(centred_fields[axis], component::field(axis), cell_lag + Index3{ghosts});
    }
  }

  void wire_loss(Loss<Real>& loss, int n, Index3 at) {
    for (int t = 0; t < loss.terms.count; ++t) {
      const Term term = loss.terms.each[t];
      const Ring ring = term.edge < 0 ? flux_[term.along] : emf_[term.edge];
      const int row = term.edge < 0 ? face_row::of(n, term.along) : 0;
      rings_.tap(loss.low[t], ring, at, row);
      rings_.tap(loss.high[t], ring, at + unit(term.along), row);
    }
  }

  int radius_;
  SweepShape shape_;
  Rings<Real> rings_;
  Ring cells_, right_;
  std::array<Ring, 2> carried_minus_;
  std::array<Ring, 3> flux_, kept_, emf_;
  std::array<std::array<Ring, 2>, 3> carried_;
};

}  // namespace uct::detail
