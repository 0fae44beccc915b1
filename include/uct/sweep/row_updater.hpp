// The divergence and the curl, written once for every axis.
#pragma once

#include <array>
#include <uct/grid/state_view.hpp>
#include <uct/sweep/host_rows.hpp>

namespace uct::detail {

/// The views of one component in an update.
template <Precision Real>
struct UpdatedViews {
  View<Real> input, base, output, backup;
};

/// output = base + weight (input − base + dt L(input)).
template <Precision Real>
struct Update {
  const StateView<Real>* input = nullptr;
  const StateView<Real>* base = nullptr;
  const StateView<Real>* output = nullptr;
  const StateView<Real>* backup = nullptr;  // if set, receives `base`; not with weight 1
  double dt = 0;
  double weight = 1;

  [[nodiscard]] UpdatedViews<Real> views(int n) const {
    const auto of = [n](const StateView<Real>* state) {
      return state == nullptr ? View<Real>() : (*state)[n];
    };
    return {of(input), of(base), of(output), of(backup)};
  }
};

/// One direction's share of −dU/dt: `sign` times the difference of a flux or an emf along it.
struct Term {
  int along = 0;
  int edge = -1;  // the axis of the emf, or −1 for the face flux
  double sign = 1;
};

struct Terms {
  std::array<Term, 3> each{};
  int count = 0;

  /// div F, for component `n` at cell centres.
  static Terms divergence(int n, int dimensions) {
    Terms terms;
    for (int axis = 0; axis < dimensions; ++axis) {
      if (n != component::field(axis)) terms.each[terms.count++] = {axis};
    }
    return terms;
  }

  /// curl E for a field on faces, and div F for everything else.
  static Terms of(int n, int dimensions) {
    const int normal = n - component::field(0);
    if (normal < 0 || normal >= dimensions) return divergence(n, dimensions);
    Terms terms;
    for (const int turn : {1, 2}) {
      const int along = next_axis(normal, turn);
      if (along < dimensions)
        terms.each[terms.count++] = {along, next_axis(normal, 3 - turn), turn == 1 ? 1.0 : -1.0};
    }
    return terms;
  }
};

/// The rows behind some `Terms`: the loss over Δt is Σ scale (high − low).
template <Precision Real>
struct Loss {
  Terms terms;
  std::array<const Real*, 3> low{}, high{};
  std::array<double, 3> scale{};

  void set_scales(const Grid& grid, double dt) {
    for (int t = 0; t < terms.count; ++t)
      scale[t] = terms.each[t].sign * dt / grid.spacing()[terms.each[t].along];
  }
};

/// The base cancels in such a stage, so it need not be read.
constexpr bool is_euler(double weight) { return weight == 1; }

/// `output` may be `base` or `input`. `backup` receives `base`. An `Euler` stage touches neither
/// `base` nor `backup`.
template <Number T, int TermCount, bool Euler>
UCT_ROW_KERNEL void update_row(const RealOf<T>* base, const RealOf<T>* input,
                               const Loss<RealOf<T>>& loss, double weight, Index count,
                               RealOf<T>* output, RealOf<T>* backup) {
  const auto low = loss.low;
  const auto high = loss.high;
  const std::array<T, 3> scale{T(loss.scale[0]), T(loss.scale[1]), T(loss.scale[2])};
  // Each result is stored a batch late, when the overlapping last batch has read its inputs.
  T pending = load<T>(output);
  RealOf<T>* pending_at = output;
  for (Index next = 0; next < count; next += width<T>) {
    const Index i = batch_start<T>(next, count);
    const auto term = [&](int t) {
      return scale[t] * (load<T>(high[t] + i) - load<T>(low[t] + i));
    };
    T lost = TermCount > 0 ? term(0) : T(0);
    if constexpr (TermCount > 1) lost = lost + term(1);
    if constexpr (TermCount > 2) lost = lost + term(2);
    T result = load<T>(input + i);
    if constexpr (Euler) {
      result = result - lost;
    } else {
      const T start = load<T>(base + i);
      result = start + T(weight) * ((result - start) - lost);
      store(backup + i, start);
    }
    store(pending_at, pending);
    pending = result;
    pending_at = output + i;
  }
  store(pending_at, pending);
}

template <Number T, bool Euler>
inline constexpr std::array update_rows{update_row<T, 0, Euler>, update_row<T, 1, Euler>,
                                        update_row<T, 2, Euler>, update_row<T, 3, Euler>};

template <Number T>
void run_update(const RealOf<T>* base, const RealOf<T>* input, const Loss<RealOf<T>>& loss,
                double weight, Index count, RealOf<T>* output, RealOf<T>* backup) {
  const auto& kernels = is_euler(weight) ? update_rows<T, true> : update_rows<T, false>;
  kernels[loss.terms.count](base, input, loss, weight, at_least_a_batch<T>(count), output, backup);
}

/// Updates rows of a host's state. One thread owns it.
template <Number T>
class RowUpdater {
 public:
  using Real = RealOf<T>;

  void update(const UpdatedViews<Real>& views, const Loss<Real>& loss, double weight, Index3 first,
              Index count) {
    const Real* base = is_euler(weight) ? nullptr : stager_.read(views.base, first, count);
    const Real* input = stager_.read(views.input, first, count);
    const bool direct = RowStager<T>::direct(views.output, count);
    const bool direct_backup = RowStager<T>::direct(views.backup, count);
    Real* output = direct ? views.output.row(first, count) : stager_.spare();
    Real* backup = direct_backup ? views.backup.row(first, count) : discarded_.data();
    run_update<T>(base, input, loss, weight, count, output, backup);
    if (!direct) write_row(output, views.output, first, count);
    if (!direct_backup && !views.backup.empty()) write_row(backup, views.backup, first, count);
  }

  RowStager<T>& stager() { return stager_; }

 private:
  RowStager<T> stager_;
  Buffer<Real> discarded_{row_capacity<Real>, 0};
};

}  // namespace uct::detail
