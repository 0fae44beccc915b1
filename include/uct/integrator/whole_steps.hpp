// The whole steps of an `Integrator` and of a `ShearingBox`, which differ only in one attempt.
#pragma once

#include <uct/integrator/checked_states.hpp>
#include <uct/step/step_loop.hpp>

namespace uct::detail {

/// `Front` has `check` and `stable_dt`, and for this class `attempt`, `give_up` and `stepper`.
template <Precision Real>
class WholeSteps {
 public:
  using State = StateView<Real>;

  void note_checked(const State& state, double time) { checked_.note(state, time); }

  template <class Front>
  StepReport step(Front& front, const State& state, double time, double dt) {
    check_if_new(front, state, time, false);
    return attempt(front, state, time, dt, {}).report;
  }

  template <class Front>
  void step_towards(Front& front, const State& state, Clock& clock, double end) {
    require_ahead(clock.time, end);
    check_if_new(front, state, clock.time, clock.steps == 0 && clock.stable_dt == 0);
    detail::step_towards(
        clock, end, watch_, [&] { return front.stable_dt(state, clock.time); },
        [&](double dt, Caution caution) { return attempt(front, state, clock.time, dt, caution); },
        [&](double dt) { front.give_up(state, clock.time, dt, end); });
    checked_.note(state, clock.time);
  }

  template <class Front>
  Repairs advance(Front& front, const State& state, double time, double end) {
    Clock clock{.time = time, .most_steps_left = hopeless_step_count};
    do {
      step_towards(front, state, clock, end);
    } while (clock.time < end);
    return clock.repairs;
  }

 private:
  template <class Front>
  void check_if_new(Front& front, const State& state, double time, bool starts_run) {
    if (checked_.needs_check(state, time, starts_run, front.stepper().blocks()))
      front.check(state, time);
  }

  template <class Front>
  Attempt attempt(Front& front, const State& state, double time, double dt, Caution caution) {
    require_step(time, dt);
    front.stepper().integrals().start_step();
    const Attempt tried = front.attempt(state, time, dt, caution);
    if (tried.result != Attempt::done) return tried;
    front.stepper().integrals().finish_step();
    checked_.note(state, time + dt);
    return tried;
  }

  CheckedStates<Real> checked_;
  StallWatch watch_;
};

}  // namespace uct::detail
