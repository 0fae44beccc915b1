// Row kernels of Hancock's predictor. The formulas are those of stencil/hancock.hpp.
#pragma once

#include <uct/stencil/hancock.hpp>
#include <uct/sweep/face_kernels.hpp>

namespace uct::detail {

template <Precision Real>
struct PredictorRows {
  const Real* cell;                          // as `cell_row`, like the next five
  std::array<const Real*, 3> behind, ahead;  // its neighbours along each axis
  Real *change, *whole_change, *half;
  Real* modulus;
  std::array<Real*, 3> minus, plus;                // as `face_row`
  std::array<const Real*, 3> low_face, high_face;  // at the half step
};

/// What `forecast_row` is to do.
struct ForecastTask {
  /// Unless it is `none`, `change` holds what to add, and `whole_change` is filled.
  Amendment amendment = Amendment::none;
  bool keeps_half = false, keeps_states = true;
  int scalars = 0;
  double least_pressure = 0;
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
  const RowShape shape = part.shape;
  const UnevenLines<RealOf<T>> lines = part.lines;
  if (lines.metric->empty()) {
    for (Index i = shape.first; i < shape.end; i += width<T>)
      visit(Columns<T>{i, shape.pitch}, Index3{}, std::true_type{});
    return;
  }
  for (Index j = 0; j < lines.count; ++j) {
    for (Index next = 0; next < lines.length; next += width<T>) {
      const Index i = batch_start<T>(next, lines.length);
      visit(Columns<T>{lines.column + j * lines.length + i, lines.pitch},
            lines.first + Index3{i, j}, std::false_type{});
    }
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

  /// The change of component `n`, with what other terms do to it.
  [[nodiscard]] UCT_KERNEL T amended(Amendment amendment, int n, int dimensions, T loss) const {
    const T change =
        amended_change(amendment, n, dimensions, loss, load_row(rows.change, cell_row::of(n), at));
    store_row(rows.whole_change, cell_row::of(n), at, change);
    return change;
  }
  UCT_KERNEL void keep(int n, int axis, const EdgeValues<T>& states) const {
    store_row(rows.minus[axis], face_row::of(n, axis), at, states.minus);
    store_row(rows.plus[axis], face_row::of(n, axis), at, states.plus);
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

/// Makes first order the cells where the prediction `fails`.
template <Number T>
[[gnu::noinline]] void keep_old_cells(const CellInRows<T>& cell, int dimensions, MaskOf<T> fails) {
  const auto reset = [&](RealOf<T>* record, int row, int n) {
    store_row(record, row, cell.at, select(fails, cell.value(n), load_row(record, row, cell.at)));
  };
  for (int n = 0; n < component::scalar(0); ++n) {
    reset(cell.rows.half, n, n);
    for (int axis = 0; axis < dimensions; ++axis) {
      if (n == component::field(axis)) continue;
      reset(cell.rows.minus[axis], face_row::of(n, axis), n);
      reset(cell.rows.plus[axis], face_row::of(n, axis), n);
    }
  }
}

template <Number T, int Dimensions, PiecewiseLinear R>
UCT_ROW_KERNEL void forecast_gas_row(const R linear, const PredictorRows<RealOf<T>>& given,
                                     const HalfStep<RealOf<T>> step,
                                     const BandLines<RealOf<T>>& part, const ForecastTask task) {
  const PredictorRows<RealOf<T>> rows = given;  // a copy, which no store can alias
  for_each_cell_batch<T>(part, [&](Columns<T> at, Index3 index, auto uniform) UCT_INLINED {
    const CellInRows<T> cell{rows, at};
    const Forecast<T, Dimensions, uniform> forecast(linear, step, index, cell,
                                                    load_row(rows.modulus, 0, at));
    constexpr int count = component::scalar(0);
    Primitives<T> loss;
    unrolled<count>([&](int n) UCT_INLINED { loss.each[n] = forecast.loss(n); });
    if (task.amendment != Amendment::none) {
      unrolled<count>([&](int n) UCT_INLINED {
        loss.each[n] = -cell.amended(task.amendment, n, Dimensions, loss.each[n]);
      });
    }
    Primitives<T> half;
    unrolled<count>([&](int n) UCT_INLINED { half.each[n] = cell.value(n) - loss.each[n]; });
    if (task.keeps_half) store_record(rows.half, at, half);
    if (task.keeps_states) {
      unrolled<count>([&](int n) UCT_INLINED {
        unrolled<Dimensions>([&](int axis) UCT_INLINED {
          if (n != component::field(axis))
            cell.keep(n, axis, forecast.states(n, axis, half.each[n]));
        });
      });
    }
    const MaskOf<T> fails = forecast.fails(half.rho(), half.p(), T(task.least_pressure));
    if (any(fails)) [[unlikely]]
      keep_old_cells<T>({given, at}, Dimensions, fails);
  });
}

/// The face states of all axes.
template <Number T, PiecewiseLinear R>
UCT_ROW_KERNEL void forecast_row(const R linear, const PredictorRows<RealOf<T>>& rows,
                                 const HalfStep<RealOf<T>>& step, const BandLines<RealOf<T>>& part,
                                 const ForecastTask& task) {
  constexpr std::array of_gas{forecast_gas_row<T, 1, R>, forecast_gas_row<T, 2, R>,
                              forecast_gas_row<T, 3, R>};
  of_gas[step.dimensions - 1](linear, rows, step, part, task);
  for (int n = component::scalar(0); n < component::scalar(task.scalars); ++n) {
    for_each_cell_batch<T>(part, [&](Columns<T> at, Index3 index, auto uniform) UCT_INLINED {
      const CellInRows<T> cell{rows, at};
      const ScalarForecast<T, uniform> forecast(linear, step, index, cell, n);
      const T half =
          cell.value(n) + (task.amendment == Amendment::none
                               ? -forecast.loss()
                               : cell.amended(task.amendment, n, step.dimensions, forecast.loss()));
      store_row(rows.half, cell_row::of(n), at, half);
      unrolled<3>([&](int axis) UCT_INLINED {
        if (axis < step.dimensions) cell.keep(n, axis, forecast.states(axis, half));
      });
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
        return given_change(load<T>(rows.change + first + i), value,
                            metric.centred(axis, lines.first + Index3{i, j},
                                           load<T>(rows.low_face[axis] + start + i),
                                           load<T>(rows.high_face[axis] + start + i)));
      });
    }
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
