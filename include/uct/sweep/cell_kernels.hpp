// Row kernels that read a host's cells. They take rows of exact length, at least one batch.
#pragma once

#include <array>
#include <uct/sweep/host_rows.hpp>

namespace uct::detail {

template <Precision Real>
struct ConservedRows {
  std::array<const Real*, 5> fluid;
  std::array<const Real*, 3> low_face, high_face;
};

/// What a look at some cells finds.
struct Survey {
  bool healthy = true;
  double signal_rate = 0;  // the largest Σ (abs(v) + cf)/Δ

  Survey& operator+=(const Survey& more) {
    return *this = {healthy && more.healthy, std::max(signal_rate, more.signal_rate)};
  }
};

/// Fills the rows of `cells`, and sets `faults` to 1 where density or pressure is not positive or
/// anything is not finite. Such cells get a harmless state. Returns whether there were none.
template <Number T, EquationOfState Eos, std::invocable<Primitive<T>> Visit>
UCT_KERNEL bool read_cells(const Eos& eos, const ConservedRows<RealOf<T>>& rows, RowShape shape,
                           RealOf<T>* cells, RealOf<T>* faults, const Visit& visit) {
  bool healthy = true;
  for (Index next = 0; next < shape.count; next += width<T>) {
    const Index i = batch_start<T>(next, shape.count);
    const Columns<T> at{i, shape.pitch};
    const auto fluid = [&](int n) { return load<T>(rows.fluid[n] + i); };
    const auto centred = [&](int axis) {
      const T low = load<T>(rows.low_face[axis] + i);
      store_row(cells, cell_row::low_face(axis), at, low);
      return (low + load<T>(rows.high_face[axis] + i)) / 2;
    };
    const T rho = fluid(component::density);
    const Conserved<T> u{select(rho > T(0), rho, T(1)),
                         fluid(1),
                         fluid(2),
                         fluid(3),
                         Eos::has_energy ? fluid(component::energy) : T(0),
                         centred(0),
                         centred(1),
                         centred(2)};
    Primitive<T> w = to_primitive(eos, u);

    // With an energy equation, the pressure has already met every other variable.
    T size = w.rho + w.p;
    if constexpr (!Eos::has_energy) {
      size = size + (abs(w.vx) + abs(w.vy) + abs(w.vz)) + (abs(w.bx) + abs(w.by) + abs(w.bz));
    }
    const MaskOf<T> faulty = !(rho > T(0) && w.p > T(0) && size <= T(huge<T>));
    store(faults + i, select(faulty, T(1), T(0)));
    if (any(faulty)) {
      healthy = false;
      const auto safe = [&](T value) { return select(faulty, T(1), value); };
      w = {safe(w.rho), safe(w.vx), safe(w.vy), safe(w.vz),
           safe(w.p),   safe(w.bx), safe(w.by), safe(w.bz)};
    }
    store_record(cells, at, w);
    visit(w);
  }
  return healthy;
}

template <Number T, EquationOfState Eos>
UCT_ROW_KERNEL bool primitive_row(const Eos eos, const ConservedRows<RealOf<T>> rows,
                                  RowShape shape, RealOf<T>* cells, RealOf<T>* faults) {
  return read_cells<T>(eos, rows, shape, cells, faults, [](const Primitive<T>& /*w*/) {});
}

/// The same and the signal rate in one loop, so that its roots hide the wait for memory.
template <Number T, EquationOfState Eos>
UCT_ROW_KERNEL Survey survey_row(const Eos eos, const ConservedRows<RealOf<T>> rows, RowShape shape,
                                 RealOf<T>* cells, RealOf<T>* faults, const Grid& grid) {
  const int dimensions = grid.dimensions();
  const Vector3 spacing = grid.spacing();
  const std::array per_length{T(1 / spacing.x), T(1 / spacing.y), T(1 / spacing.z)};
  T fastest = 0;
  const bool healthy = read_cells<T>(eos, rows, shape, cells, faults, [&](const Primitive<T>& w) {
    const auto rate_along = [&](int axis, T vn, T bn) {
      return (abs(vn) + fast_speed(eos, face_state(w, axis), bn)) * per_length[axis];
    };
    T rate = rate_along(0, w.vx, w.bx);
    if (dimensions > 1) rate = rate + rate_along(1, w.vy, w.by);
    if (dimensions > 2) rate = rate + rate_along(2, w.vz, w.bz);
    fastest = max(fastest, rate);
  });
  std::array<RealOf<T>, width<T>> lanes{};
  store(lanes.data(), fastest);
  return {healthy, static_cast<double>(*std::max_element(lanes.begin(), lanes.end()))};
}

/// Concentration from density times concentration. Adds to `faults` where it is not finite.
template <Number T>
UCT_ROW_KERNEL bool concentration_row(const RealOf<T>* conserved, const RealOf<T>* density,
                                      Index count, RealOf<T>* concentration, RealOf<T>* faults) {
  bool healthy = true;
  for (Index next = 0; next < count; next += width<T>) {
    const Index i = batch_start<T>(next, count);
    const T value = load<T>(conserved + i) / load<T>(density + i);
    const MaskOf<T> faulty = !(abs(value) <= T(huge<T>));
    healthy = healthy && !any(faulty);
    store(faults + i, select(faulty, T(1), load<T>(faults + i)));
    store(concentration + i, select(faulty, T(0), value));
  }
  return healthy;
}

}  // namespace uct::detail
