// When each piece of work happens in a sweep, and the rings that hand rows from one to the next.
#pragma once

#include <array>
#include <uct/integrator/ring.hpp>
#include <uct/integrator/scheme.hpp>
#include <vector>

namespace uct::detail {

/// All that the size of a sweep's rings depends on.
struct SweepShape {
  int dimensions = 0;
  int scalars = 0;
  Index height = 0;

  friend bool operator==(const SweepShape&, const SweepShape&) = default;
};

/// The cursor is the row of cells being read. Every other job trails it by the reach of its
/// stencil; these are the offsets of the rows that they work on.
struct Lags {
  Index3 cells;                // cells updated
  std::array<Index3, 3> face;  // faces solved, for each normal
  std::array<Index3, 3> edge;  // edges assembled, for each direction
  Index3 fields;               // face fields updated

  Lags(int dimensions, Index radius, Index edge_radius) {
    const Index3 streamed{0, dimensions > 1 ? 1 : 0, dimensions > 2 ? 1 : 0};
    cells = -(radius + 1) * streamed;
    fields = cells - (edge_radius + 1) * streamed;
    for (int axis = 0; axis < 3; ++axis) {
      const Index3 along = streamed[axis] * unit(axis);
      face[axis] = cells + along;
      edge[axis] = cells - edge_radius * (streamed - along);
    }
  }
};

template <Precision Real>
struct SweepPlan {
  struct Faces {
    std::vector<Transfer> transfers;
    Ring<Real> left;  // the plus ends of the cells behind
    Ring<Real> flux;
    Ring<Real> kept;
    std::array<Ring<Real>, 2> carried;  // along t1 and t2
    std::array<Ring<Real>, 2> carried_plus;
  };

  int radius;
  int edge_radius;
  Lags lags;
  Index rows_per_plane;
  std::vector<Transfer> carried_transfers;

  Ring<Real> cells;
  std::array<Faces, 3> faces;
  std::array<Ring<Real>, 3> emf;
  // Used at once, so they never advance.
  Ring<Real> right, solver_fan, emf_fan;
  std::array<Ring<Real>, 2> carried_minus;

  template <Number T>
  SweepPlan(const RowKernels<T>& kernels, const SweepShape& shape)
      : radius(kernels.reconstructor.radius),
        edge_radius(kernels.emf.reconstructs ? radius : 0),
        lags(shape.dimensions, radius, edge_radius),
        rows_per_plane(shape.dimensions == 3 ? shape.height + radius + 2 - lags.fields.j : 0) {
    const int state_rows = face_row::scalar(shape.scalars);
    const int slowest = shape.dimensions - 1;
    cells = ring(cell_row::scalar(shape.scalars), {},
                 lags.face[slowest] - std::max(radius, 1) * unit(slowest));
    right = ring(state_rows, {}, {});
    solver_fan = ring(kernels.solver.fan.rows, {}, {});
    emf_fan = ring(kernels.emf.fan.rows, {}, {});
    for (Ring<Real>& minus : carried_minus) minus = ring(kernels.emf.carried_rows, {}, {});
    for (int row = 0; row < kernels.emf.carried_rows; ++row)
      carried_transfers.push_back({row, row});

    for (int axis = 0; axis < shape.dimensions; ++axis) {
      const Index3 face = lags.face[axis];
      faces[axis].transfers = state_transfers(axis, kernels.gas.has_energy, shape.scalars);
      faces[axis].left = ring(state_rows, face, face - unit(axis));
      faces[axis].flux = ring(state_rows, face, face - unit(axis));
      if (shape.dimensions > 1) add_record_rings(axis, kernels.emf, shape.dimensions);
    }
    for (int axis = shape.dimensions == 3 ? 0 : 2; shape.dimensions > 1 && axis < 3; ++axis) {
      emf[axis] = ring(1, lags.edge[axis], lags.fields);
    }
  }

  void advance() {
    cells.advance();
    for (int axis = 0; axis < 3; ++axis) {
      Faces& f = faces[axis];
      for (Ring<Real>* each : {&f.left, &f.flux, &f.kept, &f.carried[0], &f.carried[1],
                               &f.carried_plus[0], &f.carried_plus[1], &emf[axis]}) {
        each->advance();
      }
    }
  }

 private:
  [[nodiscard]] Ring<Real> ring(int rows, Index3 newest, Index3 oldest) const {
    return {rows, newest, oldest, rows_per_plane};
  }

  void add_record_rings(int axis, const EmfKernels<Real>& kernels, int dimensions) {
    const Index3 face = lags.face[axis];
    Index3 oldest_kept = face;
    for (int t = 0; t < 2; ++t) {
      const int along = next_axis(axis, t + 1);
      if (along >= dimensions) {
        faces[axis].carried[t] = ring(kernels.carried_rows, face, face);
        continue;
      }
      const Index3 edge = lags.edge[next_axis(axis, 2 - t)];
      const Index3 behind = edge - unit(along);
      faces[axis].carried[t] =
          ring(kernels.carried_rows, face, edge - std::max(edge_radius, 1) * unit(along));
      if (kernels.reconstructs)
        faces[axis].carried_plus[t] = ring(kernels.carried_rows, edge, behind);
      if (behind.k < oldest_kept.k || (behind.k == oldest_kept.k && behind.j < oldest_kept.j))
        oldest_kept = behind;
    }
    faces[axis].kept = ring(kernels.kept_rows, face, oldest_kept);
  }

  /// Reconstruction also turns a cell's variables into the axes of the face.
  static std::vector<Transfer> state_transfers(int axis, bool has_energy, int scalars) {
    std::vector<Transfer> transfers;
    for (int n = 0; n < component::scalar(0); ++n) {
      if (n == component::field(axis) || (n == component::energy && !has_energy)) continue;
      transfers.push_back(
          {n, face_row::of(n, axis), n == component::density || n == component::energy});
    }
    for (int n = 0; n < scalars; ++n)
      transfers.push_back({cell_row::scalar(n), face_row::scalar(n)});
    return transfers;
  }
};

}  // namespace uct::detail
