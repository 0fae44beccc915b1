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

/// A record of the fluxes in cells ends with their normal field.
inline constexpr int normal_field_row = face_row::scalar(0);

template <Number T, EquationOfState Eos>
UCT_ROW_KERNEL void cell_flux_row(const Eos eos, const RealOf<T>* cells, int axis, RowShape shape,
                                  RealOf<T>* fluxes) {
  for_each_batch<T>(shape, [&](Columns<T> at) {
    const T bn = load_row(cells, component::field(axis), at);
    store_record(fluxes, at, physical_flux(eos, load_cell(cells, axis, at), bn));
    store_row(fluxes, normal_field_row, at, bn);
  });
}

/// What lies round a row of faces.
template <Precision Real>
struct CorrectionRows {
  SixRows<Real> cells{}, cell_fluxes{};
  const Real* open = nullptr;
  /// Cell fluxes that a later axis will read. In 3D those of earlier planes have left the cache.
  std::array<const Real*, 3> needed_soon{};

  template <Number T>
  [[nodiscard]] UCT_KERNEL Six<T> in_cells(int row, Columns<T> at) const {
    constexpr int second_level = 2;
#pragma GCC unroll 3
    for (const Real* record : needed_soon)
      __builtin_prefetch(record + row * at.pitch + at.i, 0, second_level);
    return load_six(cell_fluxes, row, at);
  }
  template <Number T>
  [[nodiscard]] UCT_KERNEL T correction(int row, Columns<T> at) const {
    return flux_correction(in_cells(row, at));
  }
};

template <Number T>
UCT_ROW_KERNEL void face_field_row(const CorrectionRows<RealOf<T>>& given, const RealOf<T>* stored,
                                   const RowShape& shape, RealOf<T>* points) {
  const CorrectionRows<RealOf<T>> rows = given;  // a copy, which no store can alias
  for_each_batch<T>(shape, [&](Columns<T> at) {
    store_row(points, 0, at,
              field_at_face(load_row(stored, 0, at), rows.in_cells(normal_field_row, at)));
  });
}

/// Each correction is one long chain, so those of several rows are found side by side.
template <Number T, bool HasEnergy>
UCT_ROW_KERNEL void correct_gas_flux_row(const CorrectionRows<RealOf<T>>& given,
                                         const RowShape& shape, RealOf<T>* fluxes) {
  const CorrectionRows<RealOf<T>> rows = given;
  for_each_batch<T>(shape, [&](Columns<T> at) {
    constexpr int first = face_row::momentum;
    const T normal = rows.correction(first, at);
    const T t1 = rows.correction(first + 1, at);
    const T t2 = rows.correction(first + 2, at);
    add_to_row(fluxes, first, at, normal);
    add_to_row(fluxes, first + 1, at, t1);
    add_to_row(fluxes, first + 2, at, t2);
  });
  for_each_batch<T>(shape, [&](Columns<T> at) {
    const T mass = rows.correction(face_row::density, at);
    const T energy = HasEnergy ? rows.correction(face_row::energy, at) : T(0);
    add_to_row(fluxes, face_row::density, at, if_open(rows.open, mass, at));
    if (HasEnergy) add_to_row(fluxes, face_row::energy, at, if_open(rows.open, energy, at));
  });
}

/// The corrections of the two induction fluxes, which are kept apart for the edges.
template <Number T>
UCT_ROW_KERNEL void induction_correction_row(const CorrectionRows<RealOf<T>>& given,
                                             const RealOf<T>* left, const RealOf<T>* right,
                                             const RowShape& shape, RealOf<T>* along_t1,
                                             RealOf<T>* along_t2) {
  const CorrectionRows<RealOf<T>> rows = given;
  for_each_batch<T>(shape, [&](Columns<T> at) {
    const auto jump = [&](int row) UCT_INLINED {
      return load_row(right, row, at) - load_row(left, row, at);
    };
    const auto of = [&](int row) UCT_INLINED {
      return induction_correction(rows.in_cells(row, at), jump(face_row::momentum), jump(row));
    };
    const T t1 = of(face_row::field);
    const T t2 = of(face_row::field + 1);
    store_row(along_t1, 0, at, t1);
    store_row(along_t2, 0, at, t2);
  });
}

/// For a component of the field that lies in the cells.
template <Number T>
UCT_ROW_KERNEL void correct_induction_flux_row(const RealOf<T>* corrections, const RealOf<T>* open,
                                               int row, const RowShape& shape, RealOf<T>* fluxes) {
  for_each_batch<T>(shape, [&](Columns<T> at) {
    add_to_row(fluxes, row, at, if_open(open, load_row(corrections, 0, at), at));
  });
}

/// For each side, two rows of faces on either side of a row of edges.
template <Precision Real>
using FacesRoundEdges = std::array<std::array<const Real*, 4>, 2>;

template <Number T>
UCT_ROW_KERNEL void correct_emf_row(const FacesRoundEdges<RealOf<T>>& faces, const RowShape& shape,
                                    RealOf<T>* emfs) {
  const auto sides = faces;
  for_each_batch<T>(shape, [&](Columns<T> at) {
    add_to_row(emfs, 0, at, emf_correction([&](int side, int n) {
                 return load_row(sides[side][n + 2], 0, at);
               }));
  });
}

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
