// The scheme of last resort for the faces and edges of a troubled cell: Rusanov at first order.
#pragma once

#include <uct/emf/uct_rusanov.hpp>
#include <uct/grid/state_view.hpp>
#include <uct/riemann/rusanov.hpp>

namespace uct::detail {

template <EquationOfState Eos, Precision Real>
RiemannProblem<Real> first_order_problem(const Eos& eos, const StateView<Real>& state, int axis,
                                         Index3 face) {
  return {face_state(state.primitive(eos, face - unit(axis)), axis),
          face_state(state.primitive(eos, face), axis), state.field[axis](face)};
}

template <EquationOfState Eos, Precision Real>
Flux<Real> first_order_flux(const Eos& eos, const StateView<Real>& state, int axis, Index3 face) {
  return solve(Rusanov{}, eos, first_order_problem(eos, state, axis, face)).flux;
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

}  // namespace uct::detail
