// The largest signal rate, from nothing but a parallel-for: cells → many maxima → few → one.
// NOLINTBEGIN(*-avoid-c-arrays): std::array is not device code
#pragma once

#include <uct/device/queue.hpp>
#include <uct/device/report.hpp>
#include <uct/physics/gravity/force.hpp>
#include <uct/stencil/point_formulas.hpp>

namespace uct::device {

/// A functor for a reduction of your own. `operator()` returns Σ (abs(v) + cf)/Δ in a cell, or zero
/// if the cell is unphysical, which it then reports.
template <EquationOfState Eos, Precision Real>
class SignalRate {
 public:
  /// `state` and `report` must lie in the device's memory.
  SignalRate(const Eos& eos, const StateView<Real>& state, Report* report)
      : eos_(eos), state_(state), report_(report) {
    detail::require_complete(state, Eos::has_energy, 0);
    detail::require(report != nullptr, "a device stage needs a report to write to");
    detail::require_on_device(state.grid);
    for (int axis = 0; axis < state.grid.dimensions(); ++axis)
      per_length_[axis] = static_cast<Real>(1 / state.grid.spacing()[axis]);
  }

  UCT_KERNEL Real operator()(Index3 cell) const {
    return of(detail::inspect(eos_, state_, cell, report_), cell);
  }

  /// For the library's own use: the rate of a given gas, with the widths of `cell`.
  [[nodiscard]] UCT_KERNEL Real of(const detail::JudgedCell<Real>& judged, Index3 cell) const {
    const auto& metric = state_.grid.template metric<Real>();
    Real per_length[3];
    detail::unrolled<3>([&](int axis) {
      per_length[axis] =
          metric.empty() ? per_length_[axis] : metric.product(detail::per_length(axis), cell);
    });
    return judged.faulty
               ? 0
               : detail::signal_rate(eos_, judged.w, state_.grid.dimensions(), per_length);
  }

 private:
  Eos eos_;
  detail::PlainState<Real> state_;
  Real per_length_[3]{};
  Report* report_;
};

}  // namespace uct::device

namespace uct::detail {

/// Enough indices to fill a GPU, and the root of that.
inline constexpr Index many_maxima = 1 << 18;
inline constexpr Index few_maxima = 1 << 9;

/// `scratch` has room for `few_maxima` + `many` values.
template <class Launch, class Source, class Value, class Result>
void reduce(const Launch& launch, const Source& source, const Box& box, Value* scratch,
            Result* result) {
  const Index many = std::min(many_maxima, box.size());
  const Index few = std::min(few_maxima, many);
  launch(line_of(many), Fold<Source, Value>{source, box, scratch + few_maxima, many});
  launch(line_of(few),
         Fold<Partials<Value>, Value>{{scratch + few_maxima}, line_of(many), scratch, few});
  launch(line_of(1), Fold<Partials<Value>, Result>{{scratch}, line_of(few), result, 1});
}

/// The larger of the signal rate and the rate of free fall.
template <Precision Real, class Waves, class Potential>
struct WithFallRate {
  Waves waves;
  ComputedPotential<Real, Potential> potential;

  UCT_KERNEL Real operator()(Index3 cell) const {
    return max(waves(cell), static_cast<Real>(fall_rate<Real>(potential, potential.grid, cell)));
  }
};

}  // namespace uct::detail
// NOLINTEND(*-avoid-c-arrays)
