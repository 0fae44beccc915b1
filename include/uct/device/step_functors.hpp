// What the step loop asks of each cell on a device, besides its fluxes and update.
#pragma once

#include <uct/device/signal_rate.hpp>
#include <uct/step/backend.hpp>

namespace uct::detail {

using MarkBytes = View<std::uint8_t>;

/// Whether a kernel has read an unphysical cell since the last time.
struct TakeFault {
  device::Report* report;

  UCT_KERNEL SweepResult operator()(Index3 /*at*/) const {
    const bool is_clear = report->fault == 0;
    report->fault = 0;
    return {is_clear};
  }
};

template <EquationOfState Eos, Precision Real>
struct SurveyCell {
  Eos eos;
  device::SignalRate<Eos, Real> rate;
  StateWithScalars<Real> state;
  Thresholds<Real> limits;
  MarkBytes marks;
  Mark mark;

  UCT_KERNEL Survey operator()(Index3 cell) const {
    const JudgedCell<Real> judged = judge_cell(eos, state.conserved(cell), state.variables);
    bool flagged = judged.faulty || limits.are_passed(judged.w);
    for (int n = 0; n < state.scalar_count; ++n)
      flagged = flagged || !is_finite(state.concentration(state.scalars[n], cell));
    if (flagged && mark != unmarked && marks(cell) < mark) marks(cell) |= mark;
    // A ghost is given the widths of the cell within, since that is the cell which its waves cross.
    unrolled<3>([&](int axis) {
      const Index last = state.grid.cells()[axis] - 1;
      cell[axis] = cell[axis] < 0 ? 0 : cell[axis] > last ? last : cell[axis];
    });
    return {!flagged, rate.of(judged, cell)};
  }
};

/// A concentration that is not finite counts as zero, as on a CPU.
template <Precision Real>
struct ReadConcentration {
  PlainView<Real> scalar, density;

  UCT_KERNEL Extremes operator()(Index3 cell) const {
    const Real value = scalar(cell) / (density(cell) > 0 ? density(cell) : 1);
    return is_finite(value) ? Extremes{value, value} : Extremes{0, 0, false};
  }
};

/// A cell falls back by one step however many of its scalars escape, so each only notes it here.
inline constexpr std::uint8_t has_escaped = 2 * floored;

template <Precision Real>
struct NoteEscape {
  Extremes bounds;
  PlainView<Real> amount, mass, old_mass;
  MarkBytes marks;
  PlainView<Real> old_amount;  // only at fifth order
  int dimensions;

  UCT_KERNEL void operator()(Index3 cell) const {
    const auto concentration = [&](Index3 at) { return old_amount(at) / old_mass(at); };
    const Extremes own =
        old_amount.empty() ? bounds : widened(bounds, dimensions, cell, concentration);
    if (own.are_passed(amount(cell), mass(cell), old_mass(cell))) marks(cell) |= has_escaped;
  }
};

/// Gives 1 for a cell that has been noted.
struct TakeEscape {
  MarkBytes marks;
  bool falls_back;

  UCT_KERNEL Largest operator()(Index3 cell) const {
    std::uint8_t& own = marks(cell);
    if (own < has_escaped) return {0};
    own -= has_escaped;
    if (falls_back) own |= own == unmarked ? upwind_scalars : first_order;
    return {1};
  }
};

struct CountMarks {
  MarkBytes marks;

  UCT_KERNEL Repairs operator()(Index3 cell) const {
    return {.first_order = (marks(cell) & first_order) != 0 ? 1 : 0,
            .upwind_scalars = (marks(cell) & upwind_scalars) != 0 ? 1 : 0};
  }
};

template <EquationOfState Eos, Precision Real>
struct RepairMarked {
  Eos eos;
  RepairPass<Real> pass;
  MarkBytes marks;

  UCT_KERNEL Repairs operator()(Index3 cell) const {
    return marks(cell) >= floored ? CellRepair<Eos, Real>(eos, pass, cell).run() : Repairs{};
  }
};

}  // namespace uct::detail
