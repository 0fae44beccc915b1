// The fallback scheme for the faces and edges of a troubled cell: Rusanov at first order.
#pragma once

#include <uct/emf/uct_rusanov.hpp>
#include <uct/riemann/rusanov.hpp>
#include <uct/stencil/walls.hpp>

namespace uct::detail {

template <EquationOfState Eos, Precision Real>
UCT_PORTABLE RiemannProblem<Real> first_order_problem(const Eos& eos, const PlainState<Real>& state,
                                                      int axis, Index3 face) {
  return {face_state(state.primitive(eos, face - unit(axis)), axis),
          face_state(state.primitive(eos, face), axis), state.field[axis](face)};
}

template <EquationOfState Eos, Precision Real>
UCT_PORTABLE Real first_order_emf(const Eos& eos, const PlainState<Real>& state, int axis,
                                  Index3 edge) {
  if (lies_in_wall(state, axis, edge)) return 0;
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

/// The field moves by the emfs of the face's edges, not by Rusanov's induction flux, so its energy
/// must follow those too. Otherwise the difference, times B, would come out of the internal energy.
template <EquationOfState Eos, Precision Real>
UCT_PORTABLE Flux<Real> first_order_flux(const Eos& eos, const PlainState<Real>& state, int axis,
                                         Index3 face) {
  const RiemannProblem<Real> problem = first_order_problem(eos, state, axis, face);
  Flux<Real> flux = solve(Rusanov{}, eos, problem).flux;
  if constexpr (Eos::has_energy) {
    const int t1 = next_axis(axis);
    const int t2 = next_axis(axis, 2);
    const auto mean_emf = [&](int along, int across) {
      return (first_order_emf(eos, state, along, face) +
              first_order_emf(eos, state, along, face + unit(across))) /
             2;
    };
    const Tangent<Real> by_edges{state.grid.has_edges(t2) ? -mean_emf(t2, t1) : flux.bt.t1,
                                 state.grid.has_edges(t1) ? mean_emf(t1, t2) : flux.bt.t2};
    flux.energy += dot(problem.left.bt + problem.right.bt, by_edges - flux.bt) / 2;
    flux.bt = by_edges;
  }
  return flux;
}

}  // namespace uct::detail
