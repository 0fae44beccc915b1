// Choosing Δt, and recovering from a step that was too long.
#pragma once

#include <stdexcept>
#include <uct/integrator/options.hpp>
#include <uct/integrator/unphysical_state.hpp>

namespace uct {

/// How far a run has come. `step_towards` moves it on.
struct Clock {
  double time = 0;
  std::int64_t steps = 0;
  Repairs repairs{};
  /// What `stable_dt` gives for the state. At zero, the next step works it out: so set it to zero
  /// if you change the state between steps.
  double stable_dt = 0;
};

namespace detail {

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
inline void step_towards(Clock& clock, double end, FunctionRef<double()> stable_dt,
                         FunctionRef<Attempt(double dt, Caution)> attempt) {
  constexpr int max_failures = 10;
  require_ahead(clock.time, end);
  if (clock.time == end) return;
  if (clock.stable_dt == 0) clock.stable_dt = stable_dt();

  double dt = std::min(clock.stable_dt, end - clock.time);
  int retries = 0;
  int failures = 0;
  for (Caution caution{true, true};; caution.heeds_inflow = false) {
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

template <Precision Real, class Engine>
  requires requires(Engine engine, StateView<Real> state, Clock clock) {
    engine.step_towards(state, clock, 0.0);
  }
Repairs advance(Engine& engine, const StateView<Real>& state, double time, double end) {
  require_ahead(time, end);
  Clock clock{.time = time, .stable_dt = engine.stable_dt(state, time)};
  while (clock.time < end) engine.step_towards(state, clock, end);
  return clock.repairs;
}

}  // namespace detail

}  // namespace uct
