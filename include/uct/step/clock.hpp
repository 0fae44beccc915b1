// Choosing Δt, and recovering from a step that was too long.
#pragma once

#include <stdexcept>
#include <uct/integrator/unphysical_state.hpp>
#include <uct/step/options.hpp>

namespace uct {

/// How far a run has come. `step_towards` moves it on.
struct Clock {
  double time = 0;
  std::int64_t steps = 0;
  Repairs repairs{};
  /// What `stable_dt` gives for the state. At zero, the next step works it out: so set it to zero
  /// if you change the state between steps.
  double stable_dt = 0;
  /// A run has stalled if Δt has stopped growing and the end lies more steps away than this. Unset,
  /// it is 2⁵², and an end beyond 1e19 is taken to mean that the run has none.
  std::optional<double> most_steps_left{};
};

/// What `advance` sets `Clock::most_steps_left` to: no run can take so many.
inline constexpr double hopeless_step_count = 1e12;

/// A Δt that cannot reach the end time. The state is that of the last step.
class StalledRun : public std::range_error {
 public:
  StalledRun(const std::string& text, std::string term, std::optional<Index3> cell)
      : std::range_error(text), term_(std::move(term)), cell_(cell) {}

  /// What limits Δt, such as "waves", "inflow", "gravity", "viscosity" or "max_dt".
  [[nodiscard]] const std::string& term() const { return term_; }
  /// The global index of the cell that sets it, if one does.
  [[nodiscard]] std::optional<Index3> cell() const { return cell_; }

 private:
  std::string term_;
  std::optional<Index3> cell_;
};

namespace detail {

/// Tells a stalled run from one whose first steps are short, as in a point explosion.
class StallWatch {
 public:
  [[nodiscard]] bool has_stalled(const Clock& clock, double dt, double end) {
    constexpr int patience = 100;
    constexpr double growth = 1.1;
    const double most = clock.most_steps_left.value_or(end > 1e19 ? huge<double> : 0x1p52);
    if ((end - clock.time) / most <= dt || most == huge<double>) {
      *this = {};
    } else if (dt > growth * longest_) {
      longest_ = dt;
      waited_ = 0;
    }
    return ++waited_ > patience;
  }

 private:
  double longest_ = 0;
  int waited_ = 0;
};

/// When a step gives up so that a shorter one can be taken.
struct Caution {
  /// If a later stage is far beyond the CFL condition, or cannot keep its scalars in bounds.
  bool watches_stages = false;
  /// If the ghosts need a shorter Δt from the start.
  bool heeds_inflow = false;
  /// The boundaries of the axes before this one only show the domain its own gas.
  int first_open_axis = 0;
};

struct Attempt {
  enum Result { done, inflow_is_faster, too_long };

  Result result = done;
  /// With `inflow_is_faster`, it holds only the Δt that the ghosts allow.
  StepReport report{};
};

inline void require_step(double time, double dt) {
  require(is_finite(time), "the time must be finite, not ", time);
  require(is_positive(dt), "the time step must be finite and positive, not ", dt);
  if (time + dt == time)
    throw std::range_error(message("the time step has shrunk to ", dt, " at time ", time));
}

inline void require_ahead(double time, double end) {
  require(is_finite(end) && time <= end, "cannot advance from time ", time, " to ", end);
}

/// One step, as long as `attempt` allows. A failed attempt must leave the state as it was.
/// `give_up(dt)` throws a StalledRun.
inline void step_towards(Clock& clock, double end, StallWatch& watch,
                         FunctionRef<double()> stable_dt,
                         FunctionRef<Attempt(double dt, Caution)> attempt,
                         FunctionRef<void(double dt)> give_up) {
  constexpr int max_failures = 10;
  if (clock.time == end) return;
  if (clock.stable_dt == 0) clock.stable_dt = stable_dt();

  double dt = std::min(clock.stable_dt, end - clock.time);
  int retries = 0;
  int failures = 0;
  for (Caution caution{true, true};; caution.heeds_inflow = false) {
    if (clock.time + dt == clock.time) give_up(dt);
    Attempt tried{Attempt::too_long};
    try {
      tried = attempt(dt, caution);
    } catch (const UnphysicalState&) {
      if (++failures > max_failures) throw;
    }
    if (tried.result == Attempt::done) {
      clock.time = dt == end - clock.time ? end : clock.time + dt;
      clock.steps += 1;
      clock.repairs += tried.report.repairs;
      clock.repairs.retries += retries;
      clock.stable_dt = tried.report.stable_dt;
      if (watch.has_stalled(clock, dt, end)) give_up(dt);
      return;
    }
    if (tried.result == Attempt::inflow_is_faster) {
      dt = tried.report.stable_dt;
    } else {
      dt /= 2;
      ++retries;
    }
  }
}

}  // namespace detail

}  // namespace uct
