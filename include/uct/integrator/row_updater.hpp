// The divergence and the curl, written once for every axis.
#pragma once

#include <array>
#include <uct/integrator/rows.hpp>

namespace uct::detail {

/// output = base + weight (input − base + dt L(input)).
template <Precision Real>
struct Update {
  const StateView<Real>* input = nullptr;
  const StateView<Real>* base = nullptr;
  const StateView<Real>* output = nullptr;
  /// If set, receives what `output` held before. `output` must then be `base`.
  const StateView<Real>* backup = nullptr;
  double dt = 0;
  double weight = 1;
};

/// scale (high − low): one direction's share of a divergence or a curl, times Δt.
template <Precision Real>
struct Difference {
  const Real *low, *high;
  double scale;
};

template <Precision Real>
struct Differences {
  std::array<Difference<Real>, 3> terms{};
  int count = 0;

  void add(const Real* low, const Real* high, double scale) { terms[count++] = {low, high, scale}; }
};

/// `output` may not overlap `base` or `input`.
template <Number T, int Terms>
UCT_ROW_KERNEL void update_row(const RealOf<T>* base, const RealOf<T>* input,
                               const Differences<RealOf<T>>& differences, double weight, int count,
                               RealOf<T>* output) {
  const auto [x, y, z] = differences.terms;
  for (int next = 0; next < count; next += width<T>) {
    const int i = batch_start<T>(next, count);
    const auto term = [i](const Difference<RealOf<T>>& d) {
      return T(d.scale) * (load<T>(d.high + i) - load<T>(d.low + i));
    };
    T loss = Terms > 0 ? term(x) : T(0);
    if constexpr (Terms > 1) loss = loss + term(y);
    if constexpr (Terms > 2) loss = loss + term(z);
    const T start = load<T>(base + i);
    store(output + i, start + T(weight) * ((load<T>(input + i) - start) - loss));
  }
}

/// Gives the row of fluxes of a component, or of emfs, at an offset from the row being updated.
template <class F, class Real>
concept FluxRows =
    std::is_invocable_r_v<const Real*, const F&, int /*axis*/, int /*component*/, Index3>;
template <class F, class Real>
concept EmfRows = std::is_invocable_r_v<const Real*, const F&, int /*axis*/, Index3>;

/// Updates rows of a host's state. One thread owns it.
template <Number T>
class RowUpdater {
 public:
  using Real = RealOf<T>;

  /// dU/dt = −div F, for every component that lives in cells.
  template <FluxRows<Real> Flux>
  void update_cells(const Update<Real>& update, Index3 first, int count, const Flux& flux) {
    const StateView<Real>& state = *update.input;
    state.for_each_component([&](int n) {
      if (state.stagger(n) == Index3{}) apply(update, n, first, count, divergence(update, n, flux));
    });
  }

  /// dB/dt = −curl E, for the faces normal to `axis`.
  template <EmfRows<Real> Emf>
  void update_faces(const Update<Real>& update, int axis, Index3 first, int count, const Emf& emf) {
    const Grid& grid = update.input->grid;
    Differences<Real> curl;
    for (const int turn : {1, 2}) {
      const int along = next_axis(axis, turn);
      const int edge = next_axis(axis, 3 - turn);
      if (along >= grid.dimensions()) continue;
      const double scale = update.dt / grid.spacing()[along];
      curl.add(emf(edge, Index3{}), emf(edge, unit(along)), turn == 1 ? scale : -scale);
    }
    apply(update, component::field(axis), first, count, curl);
  }

  /// Half of the energy correction: takes out of the updated energy that of the cell-centred field
  /// as the face fluxes advance it. `add_staggered_energy` is the other half.
  template <FluxRows<Real> Flux>
  void remove_centred_energy(const Update<Real>& update, Index3 first, int count,
                             const Flux& flux) {
    const View<Real>& energy = update.output->energy;
    for (int axis = 0; axis < update.input->grid.dimensions(); ++axis) {
      const Real* base = centred_field(*update.base, axis, first, count);
      const Real* input = centred_field(*update.input, axis, first, count);
      Real* advanced = stager_.spare();
      run(base, input, divergence(update, component::field(axis), flux), update.weight, count,
          advanced);
      Real* row = energy.row(first, count);
      for (int i = 0; i < count; ++i) row[i * energy.strides().i] -= square(advanced[i]) / 2;
    }
  }

  RowStager<T>& stager() { return stager_; }

 private:
  template <FluxRows<Real> Flux>
  static Differences<Real> divergence(const Update<Real>& update, int n, const Flux& flux) {
    const Grid& grid = update.input->grid;
    Differences<Real> sum;
    for (int axis = 0; axis < grid.dimensions(); ++axis) {
      if (n == component::field(axis)) continue;
      sum.add(flux(axis, n, Index3{}), flux(axis, n, unit(axis)), update.dt / grid.spacing()[axis]);
    }
    return sum;
  }

  void apply(const Update<Real>& update, int n, Index3 first, int count,
             const Differences<Real>& loss) {
    const View<Real>& target = (*update.output)[n];
    const Real* input = stager_.read((*update.input)[n], first, count);
    const Real* base =
        update.base == update.input ? input : stager_.read((*update.base)[n], first, count);
    Real* output = target.row(first, count);
    if (update.backup != nullptr) {
      write_row(base, (*update.backup)[n], first, count);
      if (base == output) base = stager_.read((*update.backup)[n], first, count);
    }
    if (RowStager<T>::direct(target, count) && output != base && output != input) {
      run(base, input, loss, update.weight, count, output);
    } else {
      Real* staged = stager_.spare();
      run(base, input, loss, update.weight, count, staged);
      write_row(staged, target, first, count);
    }
  }

  static void run(const Real* base, const Real* input, const Differences<Real>& loss, double weight,
                  int count, Real* output) {
    static constexpr std::array kernels{update_row<T, 0>, update_row<T, 1>, update_row<T, 2>,
                                        update_row<T, 3>};
    kernels[loss.count](base, input, loss, weight, std::max(count, width<T>), output);
  }

  const Real* centred_field(const StateView<Real>& state, int axis, Index3 first, int count) {
    const Real* low = stager_.read(state.field[axis], first, count);
    const Real* high = stager_.read(state.field[axis], first + unit(axis), count);
    Real* mean = stager_.spare();
    for (int i = 0; i < std::max(count, width<T>); ++i) mean[i] = (low[i] + high[i]) / 2;
    return mean;
  }

  RowStager<T> stager_;
};

template <Precision Real>
void add_staggered_energy(const StateView<Real>& state) {
  for (int axis = 0; axis < state.grid.dimensions(); ++axis) {
    parallel_for_each_index(state.grid.cell_box(), [&](Index3 cell) {
      state.energy(cell) += square(state.centred_field(axis, cell)) / 2;
    });
  }
}

}  // namespace uct::detail
