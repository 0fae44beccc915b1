// Row kernels for the corrections of fifth order.
#pragma once

#include <uct/stencil/corrections.hpp>
#include <uct/sweep/face_kernels.hpp>

namespace uct::detail {

/// Three rows of records on either side of a row of faces or edges.
template <Precision Real>
using SixRows = std::array<const Real*, 6>;

template <Number T>
UCT_KERNEL Six<T> load_six(const SixRows<RealOf<T>>& rows, int row, Columns<T> at) {
  return Six<T>::of([&](int n) { return load_row(rows[n + 3], row, at); });
}

template <Number T>
UCT_KERNEL void add_to_row(RealOf<T>* record, int row, Columns<T> at, T value) {
  store_row(record, row, at, load_row(record, row, at) + value);
}

/// `open` is 0 on the faces that no gas may cross and 1 on the others, or null if there are none.
template <Number T>
UCT_KERNEL T if_open(const RealOf<T>* open, T value, Columns<T> at) {
  return open == nullptr ? value : value * load_row(open, 0, at);
}

template <Number T, EquationOfState Eos>
UCT_ROW_KERNEL void cell_flux_row(const Eos eos, const RealOf<T>* cells, int axis, RowShape shape,
                                  RealOf<T>* fluxes) {
  for_each_batch<T>(shape, [&](Columns<T> at) {
    store_record(fluxes, at,
                 physical_flux(eos, load_cell(cells, axis, at),
                               load_row(cells, component::field(axis), at)));
  });
}

/// Corrects one `row` of the fluxes on faces, from those in the `cells`.
template <Number T>
UCT_ROW_KERNEL void correct_flux_row(const SixRows<RealOf<T>>& cells, int row,
                                     const RealOf<T>* open, const RowShape& shape,
                                     RealOf<T>* fluxes) {
  const SixRows<RealOf<T>> rows = cells;  // a copy, which no store can alias
  for_each_batch<T>(shape, [&](Columns<T> at) {
    add_to_row(fluxes, row, at, if_open(open, flux_correction(load_six(rows, row, at)), at));
  });
}

/// What the edges need of one `row` of the induction fluxes in the `cells`.
template <Number T>
UCT_ROW_KERNEL void interpolate_induction_row(const SixRows<RealOf<T>>& cells, int row,
                                              const RowShape& shape, RealOf<T>* faces) {
  const SixRows<RealOf<T>> rows = cells;
  for_each_batch<T>(shape, [&](Columns<T> at) {
    store_row(faces, 0, at, emf_for_correction(load_six(rows, row, at)));
  });
}

template <Number T>
UCT_ROW_KERNEL void correct_emf_row(const std::array<SixRows<RealOf<T>>, 2>& faces, RowShape shape,
                                    RealOf<T>* emfs) {
  const auto sides = faces;
  for_each_batch<T>(shape, [&](Columns<T> at) {
    add_to_row(emfs, 0, at, emf_correction(load_six(sides[0], 0, at), load_six(sides[1], 0, at)));
  });
}

/// What lies round a row of faces.
template <Precision Real>
struct CorrectionRows {
  SixRows<Real> cells{}, cell_fluxes{};
  const Real* open = nullptr;
};

template <Number T>
UCT_ROW_KERNEL void smooth_scalar_row(const StencilRows<RealOf<T>>& rows, int scalar,
                                      RowShape shape) {
  for_each_batch<T>(shape, [&](Columns<T> at) {
    const auto q = [&](int n) { return load_row(rows.records[n], cell_row::scalar(scalar), at); };
    const EdgeValues<T> states = smooth_scalar_states<T>({{q(0), q(1), q(2), q(3), q(4)}});
    store_row(rows.minus, face_row::scalar(scalar), at, states.minus);
    store_row(rows.plus, face_row::scalar(scalar), at, states.plus);
  });
}

/// The first `fractions` scalars share what their corrections leave of the flux of mass.
template <Number T>
UCT_ROW_KERNEL void corrected_scalar_flux_row(const CorrectionRows<RealOf<T>> rows,
                                              const FaceRows<RealOf<T>>& faces, int scalars,
                                              int fractions, RowShape shape, RealOf<T>* fluxes) {
  for_each_batch<T>(shape, [&](Columns<T> at) {
    const T mass = load_row(fluxes, face_row::density, at);
    const auto upwind = [&](int n) {
      return select(mass >= T(0), load_row(faces.left, face_row::scalar(n), at),
                    load_row(faces.right, face_row::scalar(n), at));
    };
    T rest = mass;
    T sum = 0;
    for (int n = 0; n < scalars; ++n) {
      const T more =
          if_open(rows.open,
                  scalar_flux_correction(load_six(rows.cell_fluxes, face_row::density, at),
                                         load_six(rows.cells, cell_row::scalar(n), at), upwind(n)),
                  at);
      store_row(fluxes, face_row::scalar(n), at, more);
      if (n >= fractions) continue;
      rest = rest - more;
      sum = sum + upwind(n);
    }
    const T share = fractions > 0 ? flux_per_fraction(rest, sum) : mass;
    for (int n = 0; n < scalars; ++n)
      add_to_row(fluxes, face_row::scalar(n), at, (n < fractions ? share : mass) * upwind(n));
  });
}

}  // namespace uct::detail
