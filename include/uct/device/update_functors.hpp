// The second half of a stage on a device, and the search for the cells that it would spoil.
// NOLINTBEGIN(*-avoid-c-arrays): std::array is not device code
#pragma once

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
    input_ = PlainView(input[n]);
    if (!is_euler(update.weight)) base_ = PlainView((*update.base)[n]);
    weight_ = static_cast<Real>(update.weight);
    const Terms terms = Terms::of(n, input.grid.dimensions());
    for (int t = 0; t < terms.count; ++t) {
      const Term term = terms.each[t];
      const auto [view, sign] = source_of(fluxes, input.grid, term, n);
      terms_[t] = {PlainView(view), view.strides()[term.along],
                   static_cast<Real>(sign * term.scale(input.grid, update.dt))};
    }
  }

  /// Zero for a component that the state lacks.
  UCT_KERNEL Real operator()(Index3 at) const {
    if (input_.empty()) return 0;
    Real lost = 0;
    unrolled<3>([&](int t) {
      if (terms_[t].low.empty()) return;
      const Real* low = &terms_[t].low(at);
      const Real loss = terms_[t].scale * (low[terms_[t].step] - low[0]);
      lost = t == 0 ? loss : lost + loss;
    });
    return base_.empty() ? input_(at) - lost
                         : runge_kutta_sum(base_(at), input_(at), lost, weight_);
  }

 private:
  struct Difference {
    PlainView<Real> low;
    Index step = 0;
    Real scale = 0;
  };

  PlainView<Real> input_, base_;
  Difference terms_[3];
  Real weight_ = 1;
};

/// Updates `Count` components in one pass, in which the three fields share their emfs.
template <Precision Real, int Count>
class ApplyFluxes {
 public:
  ApplyFluxes(const Update<Real>& update, const FluxView<Real>& fluxes, int first) {
    for (int n = 0; n < Count; ++n) {
      const StateView<Real>& output = *update.output;
      if (output[first + n].empty()) continue;
      parts_[n] = {
          {update, fluxes, first + n}, PlainView(output[first + n]), output.box(first + n).upper};
    }
  }

  UCT_KERNEL void operator()(Index3 at) const {
    const auto holds = [&](int n) { return Box{{}, parts_[n].end}.contains(at); };
    // All loads come before any store, or each would wait for the last.
    Real values[Count];
    unrolled<Count>([&](int n) { values[n] = holds(n) ? parts_[n].value(at) : 0; });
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

  Part parts_[Count];
};

template <EquationOfState Eos, Precision Real>
class MarkFailingCells {
 public:
  MarkFailingCells(const Eos& eos, const Update<Real>& update, const FluxView<Real>& fluxes,
                   const View<Real>& marks, device::Report* report)
      : eos_(eos),
        active_(update.input->grid.active()),
        marks_(marks, update.input->grid),
        report_(report) {
    for (int n = 0; n < component::scalar(0); ++n) values_[n] = {update, fluxes, n};
  }

  UCT_KERNEL void operator()(Index3 cell) const {
    const auto centred = [&](int axis) {
      const NewValue<Real>& field = values_[component::field(axis)];
      return (field(cell) + field(cell + active_[axis] * unit(axis))) / 2;
    };
    const Conserved<Real> u{values_[0](cell), values_[1](cell), values_[2](cell), values_[3](cell),
                            values_[4](cell), centred(0),       centred(1),       centred(2)};
    if (!judge_cell(eos_, u, Variables::conserved).faulty || marks_(cell) != 0) return;
    marks_(cell) = 1;
    raise_flag(report_->has_fresh_marks, 1);
  }

 private:
  Eos eos_;
  Index3 active_;
  NewValue<Real> values_[component::scalar(0)];
  HostMarks<Real> marks_;
  device::Report* report_;
};

struct ClearFreshMarks {
  device::Report* report;

  UCT_KERNEL void operator()(Index3 /*only*/) const { report->has_fresh_marks = 0; }
};

}  // namespace uct::detail
// NOLINTEND(*-avoid-c-arrays)
