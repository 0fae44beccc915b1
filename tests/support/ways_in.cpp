#include "support/ways_in.hpp"

namespace test {
namespace {

template <Precision Real>
void step_by_stages(Integrator<Real>& integrator, const StateView<Real>& state, Clock& clock) {
  const Fields<Real> next =
      integrator.make_fields(state.grid, static_cast<int>(state.scalars.size()));
  const Fluxes<Real> fluxes(state);
  if (clock.steps == 0) integrator.check(state, clock.time);
  const double dt = integrator.stable_dt(state, clock.time);
  const auto finish = [&](const auto&... arguments) {
    integrator.apply_fluxes(fluxes, arguments...);
    if (state.order > 2) integrator.fill_ghosts(next, clock.time);
    clock.repairs += integrator.apply_limits(next);
  };
  const Stepper stepper = integrator.options().stepper;
  if (stepper == Stepper::hancock) {
    integrator.fill_ghosts(state, clock.time);
    integrator.predict(state, next, dt);  // for gravity
    integrator.compute_fluxes(state, fluxes, dt);
    finish(next, state, next, dt);
  } else if (stepper == Stepper::vl2) {
    integrator.fill_ghosts(state, clock.time);
    integrator.compute_first_order_fluxes(state, fluxes);
    finish(state, state, next, dt / 2);
    integrator.fill_ghosts(next, clock.time + dt / 2);
    integrator.compute_fluxes(next, fluxes);
    finish(next, state, next, dt);
  } else if (stepper == Stepper::rk4) {
    const Fields<Real> kept =
        integrator.make_fields(state.grid, static_cast<int>(state.scalars.size()));
    for (std::size_t n = 0; n < rk4_stages.size(); ++n) {
      const StateView<Real>& input = n == 0 ? state : next;
      const double weight = n == 0 ? 1 : rk4_stages[n].keep[n - 1];
      integrator.fill_ghosts(input, clock.time);
      integrator.compute_fluxes(input, fluxes);
      if (n == 2)
        integrator.apply_fluxes(fluxes, next, state, kept, 0,
                                rk4_stages[4].keep[1] / (1 - rk4_stages[4].keep[3]));
      finish(input, n == 4 ? kept : state, next, dt * (rk4_stages[n].step / weight), weight);
    }
  } else {
    const StateView<Real>* input = &state;
    for (const RungeKuttaStage& stage : stages(stepper)) {
      integrator.fill_ghosts(*input, clock.time + stage.time * dt);
      integrator.compute_fluxes(*input, fluxes);
      finish(*input, state, next, dt, stage.weight);
      input = &next;
    }
  }
  copy_interior<Real>(next, state);
  clock.time += dt;
  ++clock.steps;
}

}  // namespace

template <Precision Real>
void Run<Real>::take_steps(const StateView<Real>& state, Clock& clock, int steps) const {
  const AnyScheme<Real> scheme = scheme_of<Real>(gas, names);
  if (way == Way::shearing_box) {
    const auto scalars = static_cast<int>(state.scalars.size());
    auto box = std::visit(
        [&](const auto& its) {
          return ShearingBox<Real>(its, state.grid, shear, options, links, scalars);
        },
        scheme);
    for (int n = 0; n < steps; ++n) box.step_towards(state, clock, huge<double>);
    return;
  }
  auto integrator =
      std::visit([&](const auto& its) { return Integrator<Real>(its, options); }, scheme);
  for (int n = 0; n < steps; ++n) {
    way == Way::stages ? step_by_stages(integrator, state, clock)
                       : integrator.step_towards(state, clock, huge<double>);
  }
}

template struct Run<double>;
template struct Run<float>;

Integrator<double> integrator_of(const AnyGas& gas, const Names& names,
                                 const Options<double>& options) {
  return std::visit([&](const auto& scheme) { return Integrator<double>(scheme, options); },
                    scheme_of(gas, names));
}

bool has_energy(const AnyGas& gas) {
  return std::visit([]<class Eos>(const Eos& /*eos*/) { return Eos::has_energy; }, gas);
}

void set_fluid_of(const AnyGas& gas, const State& state,
                  const std::function<Fluid(Vector3)>& profile) {
  std::visit([&](const auto& eos) { set_fluid(state, eos, profile); }, gas);
}

Primitive<double> primitive_of(const AnyGas& gas, const State& state, Index3 cell) {
  return std::visit([&](const auto& eos) { return state.primitive(eos, cell); }, gas);
}

}  // namespace test
