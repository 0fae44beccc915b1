// What fifth order adds to a stage, beyond point_values.hpp. The sweep and the device share these.
#pragma once

#include <uct/reconstruction/point_values.hpp>
#include <uct/reconstruction/wenoz.hpp>
#include <uct/stencil/point_formulas.hpp>

namespace uct::detail {

/// In a thin current sheet vn and Bt both jump, but their product is even and has no fifth
/// difference. Its correction would reconnect the sheet. So it is doubted by the product of their
/// fifth differences, of which the jumps between the face states are 3/128 in smooth flow.
template <Number T>
UCT_KERNEL T induction_correction(const Six<T>& cells, T jump_in_vn, T jump_in_bt) {
  return flux_correction(cells, T(128.0 * 128 / 9) * abs(jump_in_vn * jump_in_bt));
}

/// `on_face(side, n)` is the `induction_correction` on a face in line with an
/// edge: of the next axis (side 0), or of the one after (side 1).
template <class OnFace>
UCT_KERNEL auto emf_correction(const OnFace& on_face) {
  return correction_at_edge([&](int n) UCT_INLINED { return on_face(1, n); }) -
         correction_at_edge([&](int n) UCT_INLINED { return on_face(0, n); });
}

/// A scalar takes WENO-Z under any reconstruction, since MP5 leaves it a few percent out of bounds.
/// Its TVD bounds are widened where the curvature is smooth, or they would flatten every extremum.
template <Number T>
UCT_KERNEL EdgeValues<T> smooth_scalar_states(const Stencil<T, 2>& q) {
  const EdgeValues<T> states = WenoZ::OfPoints{}(q);
  const EdgeValues<T> bounded = bounded_face_states(states, Stencil<T, 1>{{q[-1], q[0], q[1]}});
  const T slack = abs(smooth_curvature(q)) / 2;
  return {clamp(states.minus, bounded.minus - slack, bounded.minus + slack),
          clamp(states.plus, bounded.plus - slack, bounded.plus + slack)};
}

/// Of a scalar, beyond the `upwind` concentration times the corrected flux of mass. So a uniform
/// concentration gets none.
template <Number T>
UCT_KERNEL T scalar_flux_correction(const Six<T>& mass_fluxes, const Six<T>& concentrations,
                                    T upwind) {
  return flux_correction(
      Six<T>::of([&](int n) UCT_INLINED { return mass_fluxes(n) * (concentrations(n) - upwind); }));
}

}  // namespace uct::detail
