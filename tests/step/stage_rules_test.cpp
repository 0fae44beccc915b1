#include "support/stage_rules.hpp"

#include "support/ways_in.hpp"

namespace test {
namespace {

/// Of the momentum of uniform gas under dm/dt = m cos t, at t = 2.
double error_in_time(const std::vector<StageRule>& rules, int steps) {
  const auto source = [](const Stage<double>& stage) {
    for_each_index(stage.input.grid.cell_box(), [&](Index3 cell) {
      stage.output.momentum[1](cell) +=
          stage.dt * std::cos(stage.time) * stage.input.momentum[1](cell);
    });
  };
  const IsothermalGas gas(0.01);
  auto integrator = integrator_for(standard(), {.source = source, .stage_rules = rules}, gas);
  const Fields<double> state = integrator.make_fields(unit_box({4}));
  set_fluid(state, gas, [](Vector3 /*r*/) { return Fluid{1, {0, 1, 0}}; });
  take_steps(integrator, state, steps, 2.0 / steps);
  return std::abs(state.momentum[1](0) - std::exp(std::sin(2.0)));
}

}  // namespace

TEST_CASE("Stage rules have the order of their method, with a source that depends on time") {
  const auto order_of = [](const std::vector<StageRule>& rules) {
    return std::log2(error_in_time(rules, 40) / error_in_time(rules, 80));
  };
  CHECK_THAT(order_of({{}}), near(1, 0.1));
  CHECK_THAT(order_of(vl2()), near(2, 0.1));
  CHECK_THAT(order_of(ssprk54()), near(4, 0.1));
}

TEST_CASE("The rules of RK3 are bitwise identical to Stepper::rk3") {
  auto named = integrator_for(standard(), {.stepper = Stepper::rk3});
  auto ruled =
      integrator_for(standard(), {.stage_rules = {{}, {{0.25}, 0.25}, {{0, 2.0 / 3}, 2.0 / 3}}});
  const Fields<double> expected = named.make_fields(unit_box({9, 7}), 1);
  set_noise(expected, ideal());
  const Fields<double> state = copy_of(expected);
  take_steps(named, expected, 3, 0.01);
  take_steps(ruled, state, 3, 0.01);
  CHECK(difference(state, expected) == 0);
}

TEST_CASE("VL2 is what a first-order integrator and a second-order one make by stages") {
  const double dt = 0.01;
  auto corrector = integrator_for(standard());
  auto predictor = integrator_for({"constant", "hlld", "uct-hlld"});
  const Fields<double> expected = corrector.make_fields(unit_box({9, 7, 5}), 1);
  set_noise(expected, ideal());
  const Fields<double> state = copy_of(expected);
  const Fields<double> half = copy_of(expected);
  const Fluxes<double> fluxes(expected);
  Boundaries{}(expected);
  predictor.compute_fluxes(expected, fluxes);
  predictor.apply_fluxes(fluxes, expected, expected, half, dt / 2, 1);
  Boundaries{}(half);
  corrector.compute_fluxes(half, fluxes);
  corrector.apply_fluxes(fluxes, expected, dt);

  integrator_for(standard(), {.stepper = Stepper::vl2, .flux_correction = false})
      .step(state, 0, dt);
  CHECK(difference(state, expected) == 0);
}

TEST_CASE("Any stage rules keep the budgets of repairs and of integrated fluxes") {
  const std::vector<StageRule> rules = GENERATE(vl2(), ssprk54());
  const IdealGas gas(1.4);
  const Fields<double> state(unit_box({24, 24}), {2});
  set_blast(state, gas, {20, 20, 0});
  const Fluxes<double> integrals(state);
  auto integrator = integrator_for(standard(),
                                   {.boundary = Boundaries({Boundary::outflow}, {}),
                                    .limits = {.min_density = 0.7},
                                    .integrated_fluxes = only(integrals),
                                    .stage_rules = rules},
                                   gas);
  const Totals before = totals(state);
  const Repairs repairs = integrator.advance(state, 0, 0.015);
  const auto gained = [&](int n) {
    double sum = 0;
    for (Index j = 0; j < 24; ++j) sum += integrals.face[0][n](0, j) - integrals.face[0][n](24, j);
    return sum / 24;
  };
  CHECK(repairs.first_order > 0);
  CHECK(repairs.mass_added > 1e-3);
  CHECK(std::abs(gained(component::density)) > 1e-4);
  CHECK_THAT(totals(state).mass - before.mass,
             near(gained(component::density) + repairs.mass_added, 1e-13));
  CHECK_THAT(totals(state).energy - before.energy,
             near(gained(component::energy) + repairs.energy_added, 1e-11));
  CHECK(max_div_b(state) < 1e-13);
}

TEST_CASE("Only convex stages are asked to bound scalars") {
  const auto convex_stages = [](const std::vector<StageRule>& rules) {
    int count = 0;
    for (const auto& stage : detail::plan_stages(Stepper::rk2, rules))
      count += stage.is_convex ? 1 : 0;
    return count;
  };
  CHECK(convex_stages({}) == 2);
  CHECK(convex_stages(vl2()) == 2);  // the second falls back on the start of the step
  // Replacing L(U³) by U⁴ leaves U⁰ a weight of −0.178 × 0.0637 / 0.545 in the last stage.
  CHECK(convex_stages(ssprk54()) == 4);
}

TEST_CASE("A method of short stages may exceed a Courant number of 1") {
  // SSPRK(4,3) is stable up to 2 (Kraaijevanger 1991).
  Options<double> options{.cfl = 1.9, .warn = [](const std::string& text) { FAIL(text); }};
  options.stage_rules = {{{}, 0.5}, {{1}, 0.5}, {{0, 1.0 / 3}, 1.0 / 6}, {{0, 0, 1}, 0.5}};
  const Fields<double> state(unit_box({16}), {2});
  set_noise(state, ideal());
  CHECK(integrator_for(standard(), options).advance(state, 0, 1).total() == 0);
  options.cfl = 2.1;
  CHECK_THROWS_WITH(integrator_for(standard(), options), says("(0, 2]"));
}

TEST_CASE("Stage rules that make no method are refused") {
  const auto build = [](const Options<double>& options) { integrator_for(standard(), options); };
  CHECK_THROWS_WITH(build({.stage_rules = {{{}, 0.5}}}), says("must end at the time of one step"));
  CHECK_THROWS_WITH(build({.stage_rules = {{}, {{0, 0.5}, 1}}}), says("not made yet"));
  CHECK_THROWS_WITH(build({.stage_rules = {{{}, 0}, {}}}), says("the step of stage rule 0"));
  CHECK_THROWS_WITH(build({.stage_rules = std::vector<StageRule>(11)}), says("10 stages"));
  CHECK_THROWS_WITH(build({.stepper = Stepper::rk3, .stage_rules = vl2()}), says("only one"));
}

}  // namespace test
