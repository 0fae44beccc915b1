// The gas that a boundary lets in may be faster than any in the domain.
#pragma once

#include <uct/step/run.hpp>

namespace uct::detail {

/// The first layer of ghosts behind a boundary, whose signal rates count `factor` times.
struct OpenSide {
  std::size_t block;
  Box ghosts;
  double factor;
};

template <Precision Real>
[[gnu::cold]] void for_each_open_side(const Run<Real>& run, const Blocks<Real>& states,
                                      FunctionRef<void(const OpenSide&)> visit) {
  for (std::size_t block = 0; block < states.size(); ++block) {
    const StateView<Real>& state = states[block];
    for (int side = 0; side < 2 * state.grid.dimensions(); ++side) {
      const int axis = side / 2;
      const bool high = side % 2 == 1;
      if (state.walls.wraps(axis) || !state.grid.touches_side(axis, high)) continue;
      const Grid grid = state.grid.on_host();
      if (grid.touches_axis(axis, high) || is_centre(grid, axis, high)) continue;
      // A narrow boundary first uses up the margin of the Courant number.
      const double narrow =
          state.walls.has_no_emf(axis, high)
              ? 1
              : std::max(narrowness(grid, axis, high) * run.courant.safety(), 1.0);
      const Index at = high ? grid.cells()[axis] : -1;
      visit({block, grid.cell_box().slab(axis, at, at + 1), narrow});
    }
  }
}

/// Raises `limit` by the signal rates behind each open boundary, times `factor`.
template <Precision Real>
[[gnu::cold]] void heed_inflow(const Run<Real>& run, const Blocks<Real>& states, StepLimit& limit,
                               double factor) {
  for_each_open_side(run, states, [&](const OpenSide& side) {
    const auto rate = [&](const Box& ghosts) {
      return factor * side.factor * run.survey(states, side.block, ghosts).get().signal_rate;
    };
    const LimitingCells ghosts{states[side.block].grid.offset(), side.ghosts, rate};
    limit.raise_rate(rate(ghosts.cells), "inflow", &ghosts);
  });
}

/// The highest signal rate behind the open boundaries of this process's blocks.
class InflowRate {
 public:
  InflowRate() = default;
  /// The ghosts must be filled.
  template <Precision Real>
  InflowRate(const Run<Real>& run, const Blocks<Real>& states) {
    for_each_open_side(run, states, [&](const OpenSide& side) {
      const Side found{run.survey(states, side.block, side.ghosts), side.factor};
      if (found.survey.is_known()) {
        known_ = std::max(known_, found.rate());
      } else {
        awaited_.add(found);
      }
    });
  }

  [[nodiscard]] double get() const {
    double rate = known_;
    for (std::size_t n = 0; n < awaited_.size(); ++n) rate = std::max(rate, awaited_[n].rate());
    return rate;
  }

 private:
  struct Side {
    Later<Survey> survey;
    double factor;

    [[nodiscard]] double rate() const { return factor * survey.get().signal_rate; }
  };

  double known_ = 0;
  Pool<Side> awaited_;
};

}  // namespace uct::detail
