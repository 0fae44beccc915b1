// The second half of a stage on a device, and the search for the cells that it would spoil.
// NOLINTBEGIN(*-avoid-c-arrays): std::array is not device code
#pragma once

#include <climits>
#include <uct/device/report.hpp>
#include <uct/repair/flux_correction.hpp>

namespace uct::detail {

/// The `Update` of one component.
template <Precision Real>
class NewValue {
 public:
  NewValue() = default;
  NewValue(const Update<Real>& update, const FluxView<Real>& fluxes, int n) {
    const StateView<Real>& input = *update.input;
    if (input[n].empty()) return;
    input_ = (*update.start)[n];
    if (!update.is_euler()) base_ = (*update.base)[n];
    weight_ = static_cast<Real>(update.weight);
    const Terms terms = Terms::of(n, input.grid);
    for (int t = 0; t < terms.count; ++t) {
      const Term term = terms.each[t];
      const auto [view, sign] = source_of(fluxes, input.grid, term);
      terms_[t] = {
          view,
          static_cast<Real>(sign * term.scale(input.grid, update.dt)),
          term.weight(false),
          term.weight(true),
          term.low_sign() < 0,
          static_cast<std::uint8_t>(term.along < input.grid.dimensions() ? term.along : 3)};
    }
  }

  /// Zero for a component that the state lacks.
  UCT_KERNEL Real operator()(const Metric<Real>& metric, Index3 at) const {
    if (input_.empty()) return 0;
    Real lost = 0;
    unrolled<Terms::most>([&](int t) {
      const Difference& term = terms_[t];
      if (term.low.empty()) return;
      const Real low = term.low(at);
      const Real high = term.low(at + unit(term.along));
      const Real loss =
          metric.empty()
              ? term.scale * (high - low)
              : metric.product(term.high_weight, at, term.scale) * high -
                    metric.product(term.low_weight, at, term.is_sum ? -term.scale : term.scale) *
                        low;
      lost = t == 0 ? loss : lost + loss;
    });
    return base_.empty() ? input_(at) - lost
                         : runge_kutta_sum(base_(at), input_(at), lost, weight_);
  }

 private:
  struct Difference {
    PlainView<Real> low;
    Real scale = 0;
    Weight low_weight, high_weight;
    bool is_sum = false;
    std::uint8_t along = 0;  // or 3, along an ignorable coordinate
  };

  PlainView<Real> input_, base_;
  Difference terms_[Terms::most];
  Real weight_ = 1;
};

/// Updates up to `Count` components in one pass.
template <Precision Real, int Count>
class ApplyFluxes {
 public:
  ApplyFluxes(const Update<Real>& update, const FluxView<Real>& fluxes, int first, int end)
      : metric_(update.input->grid.template metric<Real>()) {
    for (int n = 0; first + n < end; ++n) {
      const StateView<Real>& output = *update.output;
      if (output[first + n].empty()) continue;
      parts_[n] = {{update, fluxes, first + n}, output[first + n], output.box(first + n).upper};
    }
  }

  UCT_KERNEL void operator()(Index3 at) const {
    const auto holds = [&](int n) { return Box{{}, parts_[n].end}.contains(at); };
    // All loads come before any store, or each would wait for the last.
    Real values[Count];
    unrolled<Count>([&](int n) { values[n] = holds(n) ? parts_[n].value(metric_, at) : 0; });
    unrolled<Count>([&](int n) {
      if (holds(n)) parts_[n].output(at) = values[n];
    });
  }

 private:
  struct Part {
    NewValue<Real> value;
    PlainView<Real> output;
    Index3 end;
  };

  Metric<Real> metric_;
  Part parts_[Count];
};

/// Updates the components [first, end). All of them would make too large a functor, so the gas has
/// one pass, the three fields, which share their emfs, another, and the scalars go by threes.
template <Precision Real, class Launch>
void apply_fluxes(const Launch& launch, const Update<Real>& update, const FluxView<Real>& fluxes,
                  int first = 0, int end = INT_MAX) {
  constexpr int field = component::field(0);
  const Grid& grid = update.input->grid;
  end = std::min(end, update.input->component_count());
  if (first < field)
    launch(grid.cell_box(), ApplyFluxes<Real, field>(update, fluxes, first, std::min(end, field)));
  for (int n = field; n < end; n += 3)
    launch(grid.cell_box().extended(n == field ? grid.active() : Index3{}),
           ApplyFluxes<Real, 3>(update, fluxes, std::max(n, first), std::min(end, n + 3)));
  if (end > field) set_field_on_axis(*update.output, launch);
}

template <EquationOfState Eos, Precision Real>
struct MarkFailingCells {
  Eos eos;
  PlainState<Real> trial;
  MarkView<Real> marks;
  device::Report* report;

  UCT_KERNEL void operator()(Index3 cell) const {
    if (!judge_cell(eos, trial.conserved(cell), Variables::conserved).faulty || marks(cell) != 0)
      return;
    marks(cell) = 1;
    raise_flag(report->has_fresh_marks, 1);
  }
};

}  // namespace uct::detail
// NOLINTEND(*-avoid-c-arrays)
