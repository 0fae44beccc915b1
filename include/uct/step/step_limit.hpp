// What limits Δt: waves, the gas that boundaries let in, gravity, diffusion and the user's own
// limit.
#pragma once

#include <uct/physics/gravity/gravity.hpp>
#include <uct/step/clock.hpp>
#include <uct/step/initial_checks.hpp>

namespace uct::detail {

template <Number T>
class TimeStepLimits {
 public:
  using Real = RealOf<T>;
  using State = StateView<Real>;

  /// `diffusion` may be null.
  TimeStepLimits(const Options<Real>& options, const AllBlocks& blocks, Team<T>& team,
                 Gravity<T>& gravity, AddedTerms<Real>* diffusion)
      : options_(options), blocks_(blocks), team_(team), gravity_(gravity), diffusion_(diffusion) {}

  [[nodiscard]] double cfl(const Grid& grid) const {
    return options_.cfl.value_or(default_cfl(grid.dimensions()));
  }

  [[nodiscard]] double cfl_dt(double rate, const Grid& grid) const {
    if (!is_positive(rate)) throw std::range_error(out_of_range<Real>);
    return cfl(grid) * grid.dimensions() / rate;
  }

  /// With the limits of gravity and diffusion, and the user's own. `split_dt()` is the longest step
  /// that RKL2 takes accurately.
  double limited_dt(double signal_rate, const State& state, double time,
                    FunctionRef<double()> split_dt) {
    const Grid& grid = state.grid;
    if (gravity_) {
      gravity_.prepare(grid);
      signal_rate = std::max(signal_rate, blocks_.max(std::array{gravity_.fall_rate()})[0]);
    }
    double dt = cfl_dt(signal_rate, grid);
    if (diffusion_ != nullptr) {
      const double rate = diffusion_->rate(state);
      const DiffusionStepping stepping = diffusion_->stepping();
      const double explicit_dt = cfl_dt(signal_rate + rate, grid);
      if (rate > 2 * signal_rate && stepping != DiffusionStepping::explicit_stages) {
        // Round-off grows with the span of RKL2, and over a short one explicit steps cost less.
        constexpr double longest_span = std::same_as<Real, float> ? 1e4 : 1e6;
        const double split = std::clamp(split_dt(), explicit_dt, dt);
        const bool pays =
            stepping == DiffusionStepping::rkl2 || split == dt || split > 3 * explicit_dt;
        dt = pays ? std::min(split, longest_span * explicit_dt) : explicit_dt;
      } else if (stepping != DiffusionStepping::rkl2) {
        dt = explicit_dt;
      }
    }
    return options_.max_dt ? std::min(dt, own_dt(state, time)) : dt;
  }

  /// The signal rate in this block's ghosts that touch the sides of the domain.
  double inflow_rate(const State& state, int first_open_axis) {
    double rate = 0;
    for_each_open_side(state, first_open_axis, [&](const Box& ghosts, double factor) {
      rate = std::max(rate, factor * team_.survey(state, ghosts).signal_rate);
    });
    return rate;
  }

  /// Throws on every block, naming the term and the cell that allow the shortest step. The ghosts
  /// of `state` are filled.
  [[noreturn, gnu::cold]] void give_up(const State& state, int first_open_axis, double time,
                                       double dt, double end) {
    constexpr std::array terms{
        "waves", "inflow", "gravity", "resistivity", "ambipolar diffusion", "viscosity"};
    enum : int { waves, inflow, gravity, first_diffusion };
    const Grid& grid = state.grid;
    Fault worst{{}, waves, 0};
    const auto consider = [&](int term, const Box& cells, FunctionRef<double(const Box&)> rate) {
      if (rate(cells) > worst.value) worst = {fastest_cell(cells, rate), term, rate(cells)};
    };
    const auto signal_rate = [&](const Box& cells) {
      return team_.survey(state, cells).signal_rate;
    };
    consider(waves, grid.cell_box(), signal_rate);
    for_each_open_side(state, first_open_axis, [&](const Box& ghosts, double factor) {
      // A ghost that copies a cell is not to blame.
      consider(inflow, ghosts,
               [&](const Box& cells) { return 0.99 * factor * signal_rate(cells); });
    });
    if (gravity_ && gravity_.fall_rate() > worst.value)
      worst = {gravity_.steepest_cell(), gravity, gravity_.fall_rate()};
    // Under RKL2 the rate of diffusion may be far higher than the others, and yet not be to blame.
    const double ideal_dt = cfl_dt(blocks_.max(std::array{worst.value})[0], grid);
    if (diffusion_ != nullptr && diffusion_->rate(state) > 0 && dt < ideal_dt / 2) {
      for (int n = 0; n < 3; ++n)
        consider(first_diffusion + n, grid.cell_box(),
                 [&](const Box& cells) { return diffusion_->rate_of_term(n, state, cells); });
    }

    const double rate = blocks_.max(std::array{worst.value})[0];
    const std::string stalled =
        message("the time step ", time + dt == time ? "has shrunk to " : "is ", dt, " at time ",
                time, " and cannot reach ", end, ": it is set by ");
    if (options_.max_dt && own_dt(state, time) < std::min(ideal_dt, 2 * dt))
      throw StalledRun(stalled + "max_dt", "max_dt", {});
    const Fault first =
        first_fault(blocks_, grid, worst.value == rate ? std::optional(worst) : std::nullopt);
    const char* term = terms.at(static_cast<std::size_t>(first.variable));
    throw StalledRun(message(stalled, term, " in cell ", first.cell), term, first.cell);
  }

 private:
  double own_dt(const State& state, double time) const {
    const double own = options_.max_dt(state, time);
    const double least = -blocks_.max(std::array{is_nan(own) ? 0 : -own})[0];
    require(least > 0, "max_dt must return a positive time step, not ", own > 0 ? least : own);
    return least;
  }

  /// Calls `visit(ghosts, factor)` for each side through which other gas can come.
  void for_each_open_side(const State& state, int first_axis,
                          FunctionRef<void(const Box&, double)> visit) const {
    const Grid& grid = state.grid;
    for (int axis = first_axis; axis < grid.dimensions(); ++axis) {
      for (const bool high : {false, true}) {
        if (!grid.touches_side(axis, high) || state.walls.wraps(axis) ||
            grid.touches_axis(axis, high) || is_centre(grid, axis, high))
          continue;
        const Index at = high ? grid.cells()[axis] : -1;
        // A narrow side first uses up the margin of the Courant number.
        const bool has_emf = !state.walls.at(axis, high) && !state.walls.is_grounded(axis, high);
        const double factor =
            narrowness(grid, axis, high) * std::min(1.0, cfl(grid) * grid.dimensions());
        visit(grid.cell_box().slab(axis, at, at + 1), has_emf ? std::max(factor, 1.0) : 1);
      }
    }
  }

  /// By bisection.
  static Index3 fastest_cell(Box cells, FunctionRef<double(const Box&)> rate) {
    for (const int axis : {2, 1, 0}) {
      while (cells.extents()[axis] > 1) {
        const Index middle = cells.lower[axis] + cells.extents()[axis] / 2;
        const Box below = cells.slab(axis, cells.lower[axis], middle);
        const Box above = cells.slab(axis, middle, cells.upper[axis]);
        cells = rate(below) >= rate(above) ? below : above;
      }
    }
    return cells.lower;
  }

  const Options<Real>& options_;
  const AllBlocks& blocks_;
  Team<T>& team_;
  Gravity<T>& gravity_;
  AddedTerms<Real>* diffusion_;
};

}  // namespace uct::detail
