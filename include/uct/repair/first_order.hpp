// The scheme of last resort for the faces and edges of a troubled cell: Rusanov at first order.
#pragma once

#include <cstdint>
#include <cstring>
#include <uct/emf/uct_rusanov.hpp>
#include <uct/grid/state_view.hpp>
#include <uct/riemann/rusanov.hpp>
#include <uct/sweep/rows.hpp>

namespace uct::detail {

template <EquationOfState Eos, Precision Real>
RiemannProblem<Real> first_order_problem(const Eos& eos, const StateView<Real>& state, int axis,
                                         Index3 face) {
  return {face_state(state.primitive(eos, face - unit(axis)), axis),
          face_state(state.primitive(eos, face), axis), state.field[axis](face)};
}

/// Writes one column of a row of fluxes.
template <EquationOfState Eos, Precision Real>
void first_order_flux(const Eos& eos, const StateView<Real>& state, int axis, Index3 face,
                      Real* fluxes, Columns<Real> at) {
  const Flux<Real> flux = solve(Rusanov{}, eos, first_order_problem(eos, state, axis, face)).flux;
  store_record(fluxes, at, flux);
  const Index3 upwind = flux.rho >= 0 ? face - unit(axis) : face;
  int row = face_row::scalar(0);
  for (const View<Real>& scalar : state.scalars) {
    store_row(fluxes, row++, at, flux.rho * (scalar(upwind) / state.density(upwind)));
  }
}

template <EquationOfState Eos, Precision Real>
Real first_order_emf(const Eos& eos, const StateView<Real>& state, int axis, Index3 edge) {
  const auto record = [&](int normal, Index3 face) {
    const RiemannProblem<Real> problem = first_order_problem(eos, state, normal, face);
    return UctRusanov{}.face(eos, FaceContext<Real>{problem, {}, {}, {}},
                             DavisFan<Real>::of(eos, problem));
  };
  const int x = next_axis(axis);
  const int y = next_axis(axis, 2);
  const auto south = record(x, edge - unit(y));
  const auto north = record(x, edge);
  const auto west = record(y, edge - unit(x));
  const auto east = record(y, edge);
  return UctRusanov{}.edge(eos, EdgeContextOf<UctRusanov, Real>{{south.kept, south.t1},
                                                                {north.kept, north.t1},
                                                                {west.kept, west.t2},
                                                                {east.kept, east.t2}});
}

/// Visits those of a tile's faces or edges in one row that touch a cell marked in `troubled`.
template <std::invocable<Index3> Visit>
void for_each_troubled(const View<std::uint8_t>& troubled, const Box& tile, Index3 row,
                       Index3 stagger, const Visit& visit) {
  const Box cells = Box{row - stagger, row + Index3{1, 1, 1}}.slab(0, 0, 1);
  const Index count = tile.extents().i + 2;
  bool some = false;
  for_each_index(cells, [&](Index3 at) {
    some = some || std::memchr(troubled.row(at + Index3{tile.lower.i - 1}, count), 1,
                               static_cast<std::size_t>(count)) != nullptr;
  });
  for (row.i = tile.lower.i; some && row.i < tile.upper.i + stagger.i; ++row.i) {
    bool touches = false;
    for_each_index(cells.slab(0, row.i - stagger.i, row.i + 1),
                   [&](Index3 cell) { touches |= troubled(cell) != 0; });
    if (touches) visit(row);
  }
}

}  // namespace uct::detail
