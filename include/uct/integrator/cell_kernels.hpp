// Row kernels that read a host's cells. They take rows of exact length, at least one batch.
#pragma once

#include <array>
#include <uct/integrator/rows.hpp>

namespace uct::detail {

template <Precision Real>
struct ConservedRows {
  std::array<const Real*, 5> fluid;
  std::array<const Real*, 3> low_face, high_face;
};

/// Fills the rows of `cells`, and sets `faults` to 1 where density or pressure is not positive or
/// anything is not finite. Such cells get a harmless state. Returns whether there were none.
template <Number T, EquationOfState Eos>
UCT_ROW_KERNEL bool primitive_row(const Eos eos, const ConservedRows<RealOf<T>> rows, int count,
                                  RealOf<T>* cells, RealOf<T>* faults) {
  bool healthy = true;
  for (int next = 0; next < count; next += width<T>) {
    const int i = batch_start<T>(next, count);
    const auto fluid = [&](int n) { return load<T>(rows.fluid[n] + i); };
    const auto centred = [&](int axis) {
      const T low = load<T>(rows.low_face[axis] + i);
      store(row_of(cells + i, cell_row::low_face(axis)), low);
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
    store_record<T>(cells + i, w);
  }
  return healthy;
}

/// Concentration from density times concentration. Adds to `faults` where it is not finite.
template <Number T>
UCT_ROW_KERNEL bool concentration_row(const RealOf<T>* conserved, const RealOf<T>* density,
                                      int count, RealOf<T>* concentration, RealOf<T>* faults) {
  bool healthy = true;
  for (int next = 0; next < count; next += width<T>) {
    const int i = batch_start<T>(next, count);
    const T value = load<T>(conserved + i) / load<T>(density + i);
    const MaskOf<T> faulty = !(abs(value) <= T(huge<T>));
    healthy = healthy && !any(faulty);
    store(faults + i, select(faulty, T(1), load<T>(faults + i)));
    store(concentration + i, select(faulty, T(0), value));
  }
  return healthy;
}

/// The largest Σ (abs(v) + cf)/Δ in a row of cells.
template <Number T, EquationOfState Eos>
UCT_ROW_KERNEL double signal_rate_row(const Eos eos, const RealOf<T>* cells, int count,
                                      const Grid& grid) {
  const int dimensions = grid.dimensions();
  const Vector3 spacing = grid.spacing();
  const T per_dx(1 / spacing.x);
  const T per_dy(1 / spacing.y);
  const T per_dz(1 / spacing.z);
  T fastest = 0;
  for (int next = 0; next < count; next += width<T>) {
    const auto w = load_record<Primitive<T>, T>(cells + batch_start<T>(next, count));
    T rate = (abs(w.vx) + fast_speed(eos, face_state(w, 0), w.bx)) * per_dx;
    if (dimensions > 1)
      rate = rate + (abs(w.vy) + fast_speed(eos, face_state(w, 1), w.by)) * per_dy;
    if (dimensions > 2)
      rate = rate + (abs(w.vz) + fast_speed(eos, face_state(w, 2), w.bz)) * per_dz;
    fastest = max(fastest, rate);
  }
  std::array<RealOf<T>, width<T>> lanes{};
  store(lanes.data(), fastest);
  return static_cast<double>(*std::max_element(lanes.begin(), lanes.end()));
}

}  // namespace uct::detail
