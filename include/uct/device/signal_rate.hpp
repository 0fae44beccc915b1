// The largest signal rate, from nothing but a parallel-for: cells → many maxima → few → one.
// NOLINTBEGIN(*-avoid-c-arrays): std::array is not device code
#pragma once

#include <uct/device/report.hpp>
#include <uct/stencil/point_formulas.hpp>

namespace uct::device {

/// Σ (abs(v) + cf)/Δ in a cell, or zero if it is unphysical, which it reports. For hosts that have
/// a reduction of their own.
template <EquationOfState Eos, Precision Real>
class SignalRate {
 public:
  SignalRate(const Eos& eos, const StateView<Real>& state, Report* report)
      : eos_(eos), state_(state), report_(report) {
    detail::require_complete(state, Eos::has_energy, 0);
    detail::require(report != nullptr, "a device stage needs a report to write to");
    detail::require_on_device(state.grid);
    for (int axis = 0; axis < state.grid.dimensions(); ++axis)
      per_length_[axis] = static_cast<Real>(1 / state.grid.spacing()[axis]);
  }

  UCT_KERNEL Real operator()(Index3 cell) const {
    const auto judged = detail::inspect(eos_, state_, cell, report_);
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

/// Each of `count` indices takes the maximum over every `count`-th index of `box`.
template <class Source, Precision Real>
struct Fold {
  Source source;
  Box box;
  Real* maxima;
  Index count;

  UCT_KERNEL void operator()(Index3 at) const {
    Real largest = 0;
    for (Index n = at.i; n < box.size(); n += count)
      largest = max<Real>(largest, source(FaultCode::index_in(box, n)));
    maxima[at.i] = largest;
  }
};

/// Returns a view of the maxima.
template <class Launch, class Source, Precision Real>
View<Real> fold(const Launch& launch, const Source& source, const Box& box, Real* maxima,
                Index most) {
  const Box line{{}, {std::min(most, box.size()), 1, 1}};
  launch(line, Fold<Source, Real>{source, box, maxima, line.size()});
  return dense_view(maxima, line);
}

template <class Launch, class Source, Precision Real>
void find_maximum(const Launch& launch, const Source& source, const Box& box, Real* scratch,
                  double* result) {
  const View<Real> many = fold(launch, source, box, scratch + few_maxima, many_maxima);
  const View<Real> few = fold(launch, many, many.box(), scratch, few_maxima);
  fold(launch, few, few.box(), result, 1);
}

}  // namespace uct::detail
// NOLINTEND(*-avoid-c-arrays)
