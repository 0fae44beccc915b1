// Strang's splitting: diffusion alone for half a step, an ideal step, and the other half.
#pragma once

#include <uct/integrator/time_stepper.hpp>

namespace uct::detail {

/// Gives fluxes that were made outside a sweep to views that would have recorded them.
template <Precision Real>
void record_fluxes(const FluxView<Real>& fluxes, const FluxView<Real>& into) {
  const auto record = [](const View<Real>& from, const View<Real>& to) {
    for_each_index(to.box(), [&](Index3 at) { to(at) = from.box().contains(at) ? from(at) : 0; });
  };
  for (int axis = 0; axis < 3; ++axis) {
    record(fluxes.edge[axis], into.edge[axis]);
    for (int n = 0; n < into.face[axis].component_count(); ++n)
      record(n < component::scalar(0) ? fluxes.face[axis][n] : View<Real>{}, into.face[axis][n]);
  }
}

/// Sides, such as a shearing box's, whose fluxes are recorded and then matched.
template <Precision Real>
struct MatchedSides {
  std::span<const FluxView<Real>> recorded;
  std::function<void(const Stage<Real>&)> match;
};

/// As `TimeStepper::attempt`, which it calls unless diffusion is to be split off.
template <Number T, Precision Real = RealOf<T>>
Attempt attempt_with_diffusion(TimeStepper<T>& stepper, const MatchedSides<Real>& sides,
                               const StateView<Real>& state, double time, double dt,
                               Caution caution) {
  using State = StateView<Real>;
  AddedTerms<Real>& terms = *stepper.diffusion();
  const auto explicit_steps = [&](const State& from) {
    return dt * terms.rate(from) / stepper.safety(state.grid);
  };
  // An automatic Δt that includes diffusion gives it at most 2/3 of the limit.
  if (terms.stepping() == DiffusionStepping::explicit_stages ||
      (terms.stepping() == DiffusionStepping::automatic && explicit_steps(state) < 0.7))
    return stepper.attempt(state, time, dt, caution, &terms);

  const auto fill_ghosts = [&](const State& of, double when) { stepper.fill_ghosts(of, when); };
  const auto apply = [&](const FluxView<Real>& fluxes, const State& input, const State& output,
                         double by, int first, int end) {
    stepper.team().apply({&output, &output, &output, nullptr, by, 1}, fluxes, first, end);
    for (const FluxView<Real>& side : sides.recorded) record_fluxes(fluxes, side);
    if (sides.match) sides.match({input, output, time, by});
  };
  Repairs repairs;
  const auto half = [&](const State& from, double start) -> const State& {
    const State& to = terms.advance_alone({from, stepper.spare_register(state), start, dt / 2,
                                           explicit_steps(from) / 2, fill_ghosts, apply});
    if (!to.energy.empty())
      repairs += stepper.ladder().repair_pressures(from, to, 1,
                                                   [](Index3 cell, int /*n*/) { return cell; });
    repairs += stepper.ladder().limit(to);
    return to;
  };
  const State& middle = half(state, time);
  Attempt tried = stepper.attempt(middle, time, dt, caution);
  if (tried.result != Attempt::done) return tried;
  const State& result = half(middle, time + dt / 2);
  tried.report.stable_dt = stepper.stable_dt(result, time + dt, "the step cannot be completed");
  tried.report.repairs += repairs;
  copy_interior(result, state);
  return tried;
}

}  // namespace uct::detail
