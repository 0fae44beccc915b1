// Row kernels for edges.
#pragma once

#include <array>
#include <uct/emf/corners.hpp>
#include <uct/sweep/rows.hpp>

namespace uct::detail {

/// The faces south, north, west and east of a row of edges.
template <Precision Real>
struct EdgeRows {
  std::array<const Real*, 4> kept, carried;
};

template <class Emf, Number T>
UCT_KERNEL EdgeContextOf<Emf, T> load_edge(const EdgeRows<RealOf<T>>& rows, Columns<T> at) {
  using Kept = typename Emf::template Kept<T>;
  using Carried = typename Emf::template Carried<T>;
  const auto face = [&](int side) UCT_INLINED {
    return EdgeFace<Kept, Carried>{load_record<Kept>(rows.kept[side], at),
                                   load_record<Carried>(rows.carried[side], at)};
  };
  return {face(0), face(1), face(2), face(3)};
}

/// Each Riemann problem is one long chain of roots and divisions. A processor overlaps such chains
/// only in a short loop, so a few batches at a time go through three of them.
template <Number T, EquationOfState Eos, EmfAverager<Eos> Emf>
UCT_KERNEL void solve_edge_problems(const Eos& eos, const Emf& emf, const EdgeRows<RealOf<T>>& rows,
                                    RowShape shape, RealOf<T>* emfs) {
  using Fan = typename Emf::template EdgeFan<T>;
  constexpr Index most = 6;
  std::array<EdgeProblems<T>, most> posed;
  std::array<std::array<Fan, 4>, most> fans;
  std::array<typename EdgeProblems<T>::Dissipations, most> phi;
  for (Index first = shape.first; first < shape.end; first += most * width<T>) {
    const Index count = std::min(most, (shape.end - first) / width<T>);
    const auto columns = [&](Index n) { return Columns<T>{first + n * width<T>, shape.pitch}; };
    for (Index n = 0; n < count; ++n) posed[n] = emf.pose(load_edge<Emf>(rows, columns(n)));
    for (Index n = 0; n < 4 * count; ++n)
      fans[n >> 2][n & 3] = Fan::of(eos, posed[n >> 2].each[n & 3]);
    for (Index n = 0; n < 4 * count; ++n)
      phi[n >> 2].each[n & 3] =
          emf.dissipation(eos, posed[n >> 2].each[n & 3], fans[n >> 2][n & 3]);
    for (Index n = 0; n < count; ++n) store_row(emfs, 0, columns(n), posed[n].emf(phi[n]));
  }
}

template <Number T, EquationOfState Eos, EmfAverager<Eos> Emf>
UCT_ROW_KERNEL void edge_row(const Eos eos, const Emf emf, const EdgeRows<RealOf<T>> rows,
                             RowShape shape, RealOf<T>* emfs) {
  if constexpr (requires { typename Emf::template EdgeFan<T>; }) {
    solve_edge_problems<T>(eos, emf, rows, shape, emfs);
  } else {
    for_each_batch<T>(shape, [&](Columns<T> at) {
      store_row(emfs, 0, at, emf.edge(eos, load_edge<Emf>(rows, at)));
    });
  }
}

}  // namespace uct::detail
