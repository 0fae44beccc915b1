// Row kernels for faces and edges. Each depends on one policy and the gas, and serves every axis.
// Their rows are padded, so `count` is a whole number of batches.
#pragma once

#include <array>
#include <span>
#include <uct/emf/emf_averager.hpp>
#include <uct/integrator/rows.hpp>
#include <uct/reconstruction/positive.hpp>

namespace uct::detail {

/// One quantity to reconstruct, from row `from` of the stencil's records into row `to`.
struct Transfer {
  int from = 0;
  int to = 0;
  bool positive = false;
};

template <Precision Real>
struct StencilRows {
  std::array<const Real*, 2 * max_radius + 1> records;
  Real* minus;
  Real* plus;
};

template <Number T, bool Positive, Reconstructor R, int... N>
UCT_KERNEL void reconstruct_quantity(const R& reconstruct, const StencilRows<RealOf<T>>& rows,
                                     Transfer transfer, int count,
                                     std::integer_sequence<int, N...> /*each*/) {
  const std::array from{row_of(rows.records[N], transfer.from)...};
  RealOf<T>* minus = row_of(rows.minus, transfer.to);
  RealOf<T>* plus = row_of(rows.plus, transfer.to);
  for (int i = 0; i < count; i += width<T>) {
    const Stencil<T, R::radius> q{{load<T>(from[N] + i)...}};
    const EdgeValues<T> ends = Positive ? reconstruct_positive(reconstruct, q) : reconstruct(q);
    store(minus + i, ends.minus);
    store(plus + i, ends.plus);
  }
}

template <Number T, Reconstructor R>
UCT_ROW_KERNEL void reconstruct_row(const R reconstruct, const StencilRows<RealOf<T>>& rows,
                                    std::span<const Transfer> transfers, int count) {
  constexpr std::make_integer_sequence<int, 2 * R::radius + 1> points;
  for (const Transfer transfer : transfers) {
    if (R::radius > 1 && transfer.positive) {
      reconstruct_quantity<T, true>(reconstruct, rows, transfer, count, points);
    } else {
      reconstruct_quantity<T, false>(reconstruct, rows, transfer, count, points);
    }
  }
}

/// Rows of the host's arrays that will be needed next. A fan is a long chain of roots that leaves
/// the memory idle, so its kernel brings these into cache.
template <Precision Real>
using RowsAhead = std::array<const Real*, 8>;

template <Precision Real>
struct FaceRows {
  int axis;
  const Real *left, *right, *bn;
  const Real *cell_left, *cell_right;
  const RowsAhead<Real>* ahead;
};

template <Number T>
UCT_KERNEL RiemannProblem<T> load_problem(const FaceRows<RealOf<T>>& rows, int i) {
  return {load_record<FaceState<T>, T>(rows.left + i), load_record<FaceState<T>, T>(rows.right + i),
          load<T>(rows.bn + i)};
}

/// Batches that share a cache line take turns, so that each line is asked for once.
template <Number T, std::size_t Count>
UCT_KERNEL void fetch(const std::array<const RealOf<T>*, Count>& rows, int i) {
  constexpr std::size_t turns = std::clamp<std::size_t>(cache_line / sizeof(T), 1, 8);
  const std::size_t first = static_cast<std::size_t>(i) / width<T> % turns * (Count / turns);
#pragma GCC unroll 16
  for (std::size_t n = 0; n < Count / turns; ++n) __builtin_prefetch(rows[first + n] + i, 0, 2);
}

template <Number T, class Fan, EquationOfState Eos>
UCT_ROW_KERNEL void fan_row(const Eos eos, const FaceRows<RealOf<T>> rows, int count,
                            RealOf<T>* fans) {
  for (int i = 0; i < count; i += width<T>) {
    fetch<T>(*rows.ahead, i);
    store_record<T>(fans + i, Fan::of(eos, load_problem<T>(rows, i)));
  }
}

template <Number T, EquationOfState Eos, RiemannSolver<Eos> Solver>
UCT_ROW_KERNEL void flux_row(const Eos eos, const Solver solver, const FaceRows<RealOf<T>> rows,
                             const RealOf<T>* fans, int count, RealOf<T>* fluxes) {
  const auto fan = [&](int i) {
    return load_record<typename Solver::template Fan<T>, T>(fans + i);
  };
  if constexpr (requires { solver.attempt(eos, load_problem<T>(rows, 0), fan(0)); }) {
    std::array<MaskOf<T>, row_capacity<RealOf<T>> / width<T>> fails;
    for (int i = 0, n = 0; i < count; i += width<T>, ++n) {
      const auto attempt = solver.attempt(eos, load_problem<T>(rows, i), fan(i));
      store_record<T>(fluxes + i, attempt.flux);
      fails[n] = attempt.fails;
    }
    for (int i = 0, n = 0; i < count; i += width<T>, ++n) {
      if (!any(fails[n])) continue;
      const Flux<T> fallback = solver.fallback(eos, load_problem<T>(rows, i), fan(i));
      store_record<T>(fluxes + i, select(fails[n], fallback, load_record<Flux<T>, T>(fluxes + i)));
    }
  } else {
    for (int i = 0; i < count; i += width<T>) {
      store_record<T>(fluxes + i, solver.flux(eos, load_problem<T>(rows, i), fan(i)));
    }
  }
}

/// Passive scalars ride the mass flux, from its upwind side.
template <Number T>
UCT_ROW_KERNEL void scalar_flux_row(const FaceRows<RealOf<T>> rows, int scalar, int count,
                                    RealOf<T>* fluxes) {
  const int n = face_row::scalar(scalar);
  for (int i = 0; i < count; i += width<T>) {
    const T mass = load<T>(fluxes + i);
    const T upwind =
        select(mass >= T(0), load<T>(row_of(rows.left + i, n)), load<T>(row_of(rows.right + i, n)));
    store(row_of(fluxes + i, n), mass * upwind);
  }
}

template <Number T>
UCT_KERNEL Tangent<T> centred_induction_flux(const RealOf<T>* cell, int axis) {
  const auto v = [&](int turn) {
    return load<T>(row_of(cell, component::momentum(next_axis(axis, turn))));
  };
  const auto b = [&](int turn) {
    return load<T>(row_of(cell, component::field(next_axis(axis, turn))));
  };
  return v(0) * Tangent<T>{b(1), b(2)} - b(0) * Tangent<T>{v(1), v(2)};
}

template <Precision Real>
struct RecordRows {
  Real *kept, *t1, *t2;
};

template <Number T, EquationOfState Eos, EmfAverager<Eos> Emf>
UCT_ROW_KERNEL void record_row(const Eos eos, const Emf emf, const FaceRows<RealOf<T>> rows,
                               const RealOf<T>* fans, const RealOf<T>* fluxes, int count,
                               const RecordRows<RealOf<T>> records) {
  for (int i = 0; i < count; i += width<T>) {
    const FaceContext<T> face{load_problem<T>(rows, i), load_record<Flux<T>, T>(fluxes + i),
                              centred_induction_flux<T>(rows.cell_left + i, rows.axis),
                              centred_induction_flux<T>(rows.cell_right + i, rows.axis)};
    const auto fan = load_record<typename Emf::template Fan<T>, T>(fans + i);
    const FaceRecordOf<Emf, T> record = emf.face(eos, face, fan);
    store_record<T>(records.kept + i, record.kept);
    store_record<T>(records.t1 + i, record.t1);
    store_record<T>(records.t2 + i, record.t2);
  }
}

/// The faces south, north, west and east of a row of edges.
template <Precision Real>
struct EdgeRows {
  std::array<const Real*, 4> kept, carried;
};

template <Number T, EquationOfState Eos, EmfAverager<Eos> Emf>
UCT_ROW_KERNEL void edge_row(const Eos eos, const Emf emf, const EdgeRows<RealOf<T>> rows,
                             int count, RealOf<T>* emfs) {
  using Kept = typename Emf::template Kept<T>;
  using Carried = typename Emf::template Carried<T>;
  for (int i = 0; i < count; i += width<T>) {
    const auto face = [&](int side) {
      return EdgeFace<Kept, Carried>{load_record<Kept, T>(rows.kept[side] + i),
                                     load_record<Carried, T>(rows.carried[side] + i)};
    };
    store(emfs + i, emf.edge(eos, EdgeContext<Kept, Carried>{face(0), face(1), face(2), face(3)}));
  }
}

}  // namespace uct::detail
