// Row kernels of Hancock's predictor. The formulas are those of stencil/hancock.hpp.
#pragma once

#include <uct/stencil/hancock.hpp>
#include <uct/sweep/face_kernels.hpp>

namespace uct::detail {

/// The rows in which the predictor keeps what it needs of one band, besides slopes and changes.
namespace note_row {
inline constexpr int modulus = 0, density_dip = 1, pressure_dip = 2;
constexpr int least(int scalar) { return 3 + 2 * scalar; }
constexpr int greatest(int scalar) { return 4 + 2 * scalar; }
}  // namespace note_row

template <Precision Real>
struct PredictorRows {
  const Real* cell;                          // as `cell_row`, like the next three
  std::array<const Real*, 3> behind, ahead;  // its neighbours along each axis
  Real *change, *half;                       // which may be the same rows
  std::array<Real*, 3> slopes;               // as `face_row`
  Real* notes;
  std::array<const Real*, 3> low_face, high_face;  // at the half step
};

/// Part of a band, for a kernel that may need the index of each cell.
template <Precision Real>
struct BandLines {
  RowShape shape;
  UnevenLines<Real> lines;
};

/// Calls `visit(columns, cell, uniform)` for each batch. Only on a grid with tables is `cell`
/// known. Batches may overlap.
template <Number T, class Visit>
UCT_KERNEL void for_each_cell_batch(const BandLines<RealOf<T>>& part, const Visit& visit) {
  const auto [shape, lines] = part;
  if (lines.metric->empty()) {
    for_each_batch<T>(shape, [&](Columns<T> at) { visit(at, Index3{}, std::true_type{}); });
    return;
  }
  for (Index j = 0; j < lines.count; ++j) {
    for_each_batch<T>(lines.length, [&](Index i) {
      visit(Columns<T>{lines.column + j * lines.length + i, lines.pitch},
            lines.first + Index3{i, j}, std::false_type{});
    });
  }
}

/// A batch of cells, as `forecast` reads it.
template <Number T>
struct CellInRows {
  const PredictorRows<RealOf<T>>& rows;
  Columns<T> at;

  [[nodiscard]] UCT_KERNEL T value(int n) const { return load_row(rows.cell, cell_row::of(n), at); }
  [[nodiscard]] UCT_KERNEL Stencil<T, 1> stencil(int n, int axis) const {
    const int row = cell_row::of(n);
    if (axis == 0)
      return {{load_row(rows.cell - 1, row, at), value(n), load_row(rows.cell + 1, row, at)}};
    return {{load_row(rows.behind[axis], row, at), value(n), load_row(rows.ahead[axis], row, at)}};
  }
  [[nodiscard]] UCT_KERNEL T face_difference(int axis) const {
    return load_row(rows.ahead[axis], cell_row::low_face(axis), at) -
           load_row(rows.cell, cell_row::low_face(axis), at);
  }
  UCT_KERNEL void keep(int n, int axis, T half_slope) const {
    store_row(rows.slopes[axis], face_row::of(n, axis), at, half_slope);
  }
};

template <Number T, EquationOfState Eos>
UCT_ROW_KERNEL void modulus_row(const Eos eos, const RealOf<T>* cells, RowShape shape,
                                RealOf<T>* moduli) {
  for_each_batch<T>(shape, [&](Columns<T> at) {
    store_row(moduli, 0, at,
              bulk_modulus(eos, load_row(cells, component::density, at),
                           load_row(cells, component::energy, at)));
  });
}

template <Number T, PiecewiseLinear R>
UCT_ROW_KERNEL void forecast_row(const R linear, const PredictorRows<RealOf<T>> rows,
                                 const HalfStep<RealOf<T>> step, const BandLines<RealOf<T>>& part,
                                 int scalars) {
  for_each_cell_batch<T>(part, [&](Columns<T> at, Index3 cell, auto uniform) {
    const Forecast<T> found = forecast<uniform>(linear, step, cell, CellInRows<T>{rows, at},
                                                load_row(rows.notes, note_row::modulus, at));
    store_record(rows.change, at, found.change);
    store_row(rows.notes, note_row::density_dip, at, found.density_dip);
    store_row(rows.notes, note_row::pressure_dip, at, found.pressure_dip);
  });
  for (int n = 0; n < scalars; ++n) {
    for_each_cell_batch<T>(part, [&](Columns<T> at, Index3 cell, auto uniform) {
      const ScalarForecast<T> found = forecast_scalar<uniform, T>(
          linear, step, cell, CellInRows<T>{rows, at}, component::scalar(n));
      store_row(rows.change, cell_row::scalar(n), at, found.change);
      store_row(rows.notes, note_row::least(n), at, found.least);
      store_row(rows.notes, note_row::greatest(n), at, found.greatest);
    });
  }
}

/// Replaces the changes by those that lead to the `given` half step.
template <Number T>
UCT_ROW_KERNEL void given_change_row(const PredictorRows<RealOf<T>> rows, const RealOf<T>* given,
                                     const BandLines<RealOf<T>>& part, int dimensions,
                                     int scalars) {
  const Metric<RealOf<T>> metric = *part.lines.metric;
  const UnevenLines<RealOf<T>> lines = part.lines;
  for (int n = 0; n < component::scalar(scalars); ++n) {
    const int axis = n - component::field(0);
    for (Index j = 0; j < lines.count; ++j) {
      const Index start = lines.column + j * lines.length;
      const Index first = start + cell_row::of(n) * lines.pitch;
      replace_row<T>(rows.change + first, lines.length, [&](Index i) {
        const T value = load<T>(given + first + i);
        if (axis < 0 || axis >= dimensions) return value - load<T>(rows.cell + first + i);
        return given_field_change(load<T>(rows.change + first + i), value,
                                  metric.centred(axis, lines.first + Index3{i, j},
                                                 load<T>(rows.low_face[axis] + start + i),
                                                 load<T>(rows.high_face[axis] + start + i)));
      });
    }
  }
}

/// Adds the changes to the cells. Those where that fails go back to first order.
template <Number T>
UCT_ROW_KERNEL void settle_row(const PredictorRows<RealOf<T>> rows, RowShape shape, int dimensions,
                               int scalars, double least_pressure) {
  for (int n = 0; n < component::scalar(scalars); ++n) {
    for_each_batch<T>(shape, [&, row = cell_row::of(n)](Columns<T> at) {
      store_row(rows.half, row, at, load_row(rows.cell, row, at) + load_row(rows.change, row, at));
    });
  }
  for_each_batch<T>(shape, [&](Columns<T> at) {
    const MaskOf<T> fails = prediction_fails(
        load_row(rows.half, component::density, at), load_row(rows.half, component::energy, at),
        load_row(rows.notes, note_row::density_dip, at),
        load_row(rows.notes, note_row::pressure_dip, at), T(least_pressure));
    if (!any(fails)) [[likely]]
      return;
    const auto reset = [&](RealOf<T>* record, int row, T value) {
      store_row(record, row, at, select(fails, value, load_row(record, row, at)));
    };
    for (int n = 0; n < component::scalar(0); ++n) reset(rows.half, n, load_row(rows.cell, n, at));
    for (int axis = 0; axis < dimensions; ++axis) {
      for (int row = 0; row < face_row::scalar(0); ++row) reset(rows.slopes[axis], row, T(0));
    }
  });
}

/// The face states along the axis of `part`.
template <Number T>
UCT_ROW_KERNEL void half_step_states_row(const PredictorRows<RealOf<T>>& rows,
                                         const StencilRows<RealOf<T>>& states,
                                         std::span<const Transfer> transfers,
                                         const BandLines<RealOf<T>>& part) {
  const Metric<RealOf<T>> metric = *part.lines.metric;
  const int axis = part.lines.axis;
  const Index pitch = part.shape.pitch;
  for (const Transfer transfer : transfers) {
    const RealOf<T>* centre = rows.half + transfer.from * pitch;
    const RealOf<T>* slope = rows.slopes[axis] + transfer.to * pitch;
    RealOf<T>* minus = states.minus + transfer.to * pitch;
    RealOf<T>* plus = states.plus + transfer.to * pitch;
    const auto keep = [=](Index i, const EdgeValues<T>& both) {
      store(minus + i, both.minus);
      store(plus + i, both.plus);
    };
    for_each_cell_batch<T>(part, [&](Columns<T> at, Index3 cell, auto uniform) {
      keep(at.i, axis_of<uniform, T>(metric, axis, cell)
                     .states(load<T>(centre + at.i), load<T>(slope + at.i)));
    });
    const int scalar = transfer.from - cell_row::scalar(0);
    if (scalar < 0) continue;
    for_each_batch<T>(part.shape, [&](Columns<T> at) {
      const ScalarForecast<T> range{T(0), load_row(rows.notes, note_row::least(scalar), at),
                                    load_row(rows.notes, note_row::greatest(scalar), at)};
      keep(at.i, range.bounded({load<T>(minus + at.i), load<T>(plus + at.i)}));
    });
  }
}

/// The field of a face at its two edges along the axis of `part`: `centre` ± the slope of `old`.
template <Number T, PiecewiseLinear R>
UCT_ROW_KERNEL void edge_field_row(const R linear, const StencilRows<RealOf<T>>& old,
                                   const RealOf<T>* centre, const BandLines<RealOf<T>>& part) {
  const Metric<RealOf<T>> metric = *part.lines.metric;
  const int axis = part.lines.axis;
  const std::array from{old.records[0], old.records[1], old.records[2]};
  RealOf<T>* const minus = old.minus;
  RealOf<T>* const plus = old.plus;
  for_each_cell_batch<T>(part, [&](Columns<T> at, Index3 cell, auto uniform) {
    const auto along = axis_of<uniform, T>(metric, axis, cell);
    const Stencil<T, 1> q{
        {load<T>(from[0] + at.i), load<T>(from[1] + at.i), load<T>(from[2] + at.i)}};
    const EdgeValues<T> states = along.states(load<T>(centre + at.i), along.half_slope(linear, q));
    store(minus + at.i, states.minus);
    store(plus + at.i, states.plus);
  });
}

/// The four cells round a row of edges, by their steps back along the next two axes.
template <Precision Real>
using CornerRows = std::array<std::array<const Real*, 2>, 2>;

template <Number T>
UCT_ROW_KERNEL void centred_emf_row(const CornerRows<RealOf<T>> cells, int axis, RowShape shape,
                                    RealOf<T>* emfs) {
  for_each_batch<T>(shape, [&](Columns<T> at) {
    const auto cell = [&](int row, int i, int j) { return load_row(cells[-i][-j], row, at); };
    const auto face = [&](int normal, int i, int j) {
      return cell(cell_row::low_face(normal), i, j);
    };
    store_row(emfs, 0, at, centred_emf<T>(axis, cell, face));
  });
}

/// The conserved variables at the half step, as `cell_row`, with the field of the cell's faces.
template <Number T, EquationOfState Eos>
UCT_ROW_KERNEL void conserved_row(const Eos eos, const PredictorRows<RealOf<T>> rows,
                                  const BandLines<RealOf<T>>& part, int dimensions, int scalars,
                                  RealOf<T>* conserved) {
  const Metric<RealOf<T>> metric = *part.lines.metric;
  const UnevenLines<RealOf<T>> lines = part.lines;
  for (Index j = 0; j < lines.count; ++j) {
    for_each_batch<T>(lines.length, [&](Index i) {
      const Columns<T> at{lines.column + j * lines.length + i, lines.pitch};
      const auto centred = [&](int axis, T own) {
        if (axis >= dimensions) return own;
        return metric.centred(axis, lines.first + Index3{i, j},
                              load_row(rows.low_face[axis], 0, at),
                              load_row(rows.high_face[axis], 0, at));
      };
      const auto w = load_record<Primitive<T>>(rows.half, at);
      store_record(conserved, at,
                   to_conserved(eos, Primitive<T>{w.rho, w.vx, w.vy, w.vz, w.p, centred(0, w.bx),
                                                  centred(1, w.by), centred(2, w.bz)}));
      for (int row = cell_row::scalar(0); row < cell_row::scalar(scalars); ++row)
        store_row(conserved, row, at, w.rho * load_row(rows.half, row, at));
    });
  }
}

}  // namespace uct::detail
