// Strang's splitting: diffusion alone for half a step, an ideal step, and the other half.
#pragma once

#include <uct/step/step_loop.hpp>

namespace uct::detail {

/// As `TimeStepper::attempt`, which it calls unless diffusion is to be split off.
template <Number T, Precision Real = RealOf<T>>
Attempt attempt_with_diffusion(TimeStepper<T>& stepper, const StateView<Real>& state, double time,
                               double dt, Caution caution) {
  using State = StateView<Real>;
  AddedTerms<Real>& terms = *stepper.diffusion();
  const auto explicit_steps = [&](const State& from) {
    return dt * terms.rate(from) / stepper.safety(state.grid);
  };
  // An automatic Δt that includes diffusion gives it at most 2/3 of the limit, unless the accuracy
  // of RKL2 has set it.
  const auto suits_explicit = [&] {
    const double share = explicit_steps(state);
    if (share < 0.7 || share > 1) return share < 0.7;
    const double rate = stepper.ladder().signal_rate(state, "cannot start from this state");
    return share + dt * rate / stepper.safety(state.grid) < 1.001;
  };
  if (terms.stepping() == DiffusionStepping::explicit_stages ||
      (terms.stepping() == DiffusionStepping::automatic && suits_explicit()))
    return stepper.attempt(state, time, dt, caution, &terms);
  if (!stepper.options().recorded_fluxes.empty())
    stepper.warnings().tell(state.grid,
                            "options.recorded_fluxes lack the diffusion that RKL2 advances between "
                            "the stages: for a budget, use options.integrated_fluxes");

  Repairs repairs;
  const auto half = [&](const State& from, double start) -> const State& {
    const State& to = stepper.diffuse(
        from, start, dt / 2, explicit_steps(from) / 2,
        [&](const SplitStep<Real>& step) -> const State& { return terms.advance_alone(step); });
    if (!to.energy.empty())
      repairs += stepper.ladder().repair_pressures(from, to, 1,
                                                   [](Index3 cell, int /*n*/) { return cell; });
    repairs += stepper.ladder().limit(to);
    return to;
  };
  const State& middle = half(state, time);
  stepper.fill_ghosts(middle, time);
  Attempt tried = stepper.attempt(middle, time, dt, caution);
  if (tried.result != Attempt::done) return tried;
  const State& result = half(middle, time + dt / 2);
  tried.report.stable_dt = stepper.stable_dt(result, time + dt, "the step cannot be completed");
  tried.report.repairs += repairs;
  copy_interior(result, state);
  return tried;
}

}  // namespace uct::detail
