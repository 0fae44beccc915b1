#include "support/grids.hpp"

namespace test {
namespace {

/// Gas of unit density enters through one boundary from the time `start`. The others are outflow.
template <class Eos>
Options<double> with_inflow(const Eos& eos, int axis, bool high, double speed, double start = 0) {
  return {.boundary = [=](const State& state, double time) {
    Boundaries{Boundary::outflow}(state);
    if (time < start) return;
    const Index first = high ? state.grid.cells()[axis] : -state.ghosts();
    Fluid stream{1, {}, 0.6};
    stream.velocity[axis] = high ? -speed : speed;
    for_each_index(state.grid.cell_box(state.ghosts()).slab(axis, first, first + state.ghosts()),
                   [&](Index3 ghost) { set_cell(state, eos, ghost, stream); });
  }};
}

template <class Eos>
Fields<double> gas_at_rest(const Eos& eos, const std::vector<Index>& cells) {
  Fields<double> state(unit_box(cells), {2, Eos::has_energy});
  set_fluid(state, eos, [](Vector3 /*r*/) { return Fluid{1, {}, 0.6}; });
  return state;
}

}  // namespace

TEST_CASE("The time step heeds what a boundary lets in") {
  const int axis = GENERATE(0, 1, 2);
  const bool high = GENERATE(false, true);
  CAPTURE(axis, high);
  std::vector<Index> cells(axis + 1, 1);
  cells[axis] = 200;
  Options<double> options = with_inflow(ideal(), axis, high, 30);
  if (high) options.floors = {1e-6, 1e-6};
  auto integrator = integrator_for(standard(), options);
  const Fields<double> state = gas_at_rest(ideal(), cells);

  Clock clock;
  integrator.step_towards(state, clock, 1);
  CHECK_THAT(clock.time, near(default_cfl(axis + 1) * (axis + 1) / (31 * 200 + axis), 1e-18));
  CHECK(clock.repairs.retries == 0);
  integrator.advance(state, clock.time, 0.8 / 30);
  CHECK_THAT(totals(state).mass, near(1.8, 1.0 / 200));  // within one cell
}

TEST_CASE("A step within which an inflow starts is taken again") {
  for_both_gases([](const auto& eos) {
    auto integrator = integrator_for(standard(), with_inflow(eos, 0, false, 3000, 1e-3), eos);
    const Fields<double> state = gas_at_rest(eos, {200});
    CHECK(integrator.advance(state, 0, 1e-3 + 0.5 / 3000).retries > 0);
    CHECK_THAT(totals(state).mass, near(1.5, 0.01));
  });
}

TEST_CASE("A step within which a source raises the speeds is taken again, though no cell fails") {
  // Uniform heating takes the sound speed from 1 to 1000 by t = 0.01.
  const auto heat = [](const Stage<double>& stage) {
    for_each_index(stage.input.grid.cell_box(),
                   [&](Index3 cell) { stage.output.energy(cell) += 0.9e8 * stage.dt; });
  };
  auto integrator = integrator_for(standard(), {.source = heat});
  const Fields<double> state = gas_at_rest(ideal(), {50});
  Clock clock;
  integrator.step_towards(state, clock, 0.01);
  CHECK(clock.repairs.total() == 0);
  CHECK(clock.time * 50 * std::sqrt(1 + 1e8 * clock.time) <= 2);
  CHECK(clock.time == std::ldexp(0.01, static_cast<int>(-clock.repairs.retries)));
}

TEST_CASE("A source can limit the time step") {
  constexpr double drag = 1000;
  Options<double> options{.source = [](const Stage<double>& stage) {
    stage.output.momentum[1](0) -= drag * stage.dt * stage.input.momentum[1](0);
  }};
  double limit = 0.01 / drag;
  options.max_dt = [&](const State& /*state*/, double /*time*/) { return limit; };
  const IsothermalGas gas(1);
  auto integrator = integrator_for(standard(), options, gas);
  const Fields<double> state = gas_at_rest(gas, {1});
  state.momentum[1](0) = 1;
  CHECK(integrator.stable_dt(state) == limit);
  integrator.advance(state, 0, 3 / drag);
  CHECK_THAT(state.momentum[1](0), near(std::exp(-3), 1e-5));

  limit = HUGE_VAL;
  CHECK(integrator.stable_dt(state) == 0.8);
  for (const double bad : {0.0, -1.0, std::nan("")}) {
    limit = bad;
    CHECK_THROWS_WITH(integrator.advance(state, 0, 1), says("max_dt"));
  }
}

TEST_CASE("Supersonic turbulence whose speeds jump inside a step reaches its end", "[slow]") {
  const std::string reconstruction = GENERATE("ppm", "mp5", "plm-mc");
  const Stepper stepper = reconstruction == "plm-mc" ? Stepper::hancock : Stepper::rk3;
  const IsothermalGas gas(1);
  auto integrator = integrator_for({reconstruction, "hlld", "uct-hlld"}, {.stepper = stepper}, gas);
  const Fields<double> state = integrator.make_fields(unit_box({32, 32, 32}));
  set_field(state, [](Vector3 /*r*/) { return Vector3{1, 0, 0}; });
  set_fluid(state, gas, [](Vector3 r) {
    const auto w = [&](Vector3 k, double phase) {
      return 9 * std::sin(2 * pi * dot(k, r) + phase);
    };
    return Fluid{1,
                 {w({1, 1, 0}, 0.3) + w({0, 2, 1}, 1), w({1, 0, 1}, 2) + w({1, -1, 0}, 4),
                  w({0, 1, 1}, 5) + w({2, 0, -1}, 3)}};
  });
  const Repairs repairs = integrator.advance(state, 0, 0.06);
  if (stepper == Stepper::rk3) CHECK((repairs.first_order > 0 && repairs.retries > 0));
  CHECK_THAT(totals(state).mass, near(1, 1e-14));
  CHECK(max_div_b(state) < 1e-13);
}

TEST_CASE("A step that no halving saves changes neither the state nor the clock") {
  const auto drain = [](const Stage<double>& stage) { stage.output.density(2) = -1; };
  auto integrator = integrator_for(standard(), {.source = drain});
  const Fields<double> state = gas_at_rest(ideal(), {8});
  const Fields<double> start = copy_of(state);
  Clock clock{.time = 3};
  CHECK_THROWS_WITH(integrator.step_towards(state, clock, 4), says("density is -1"));
  CHECK((clock.time == 3 && clock.steps == 0));
  CHECK(difference(state, start) == 0);
  CHECK_THROWS_WITH(integrator.step_towards(state, clock, 2), says("cannot advance"));
}

TEST_CASE("An unstable Courant number gets one warning, before the first step") {
  const int dimensions = GENERATE(1, 2, 3);
  for (const double cfl : {1.0 / 3, 0.5, 0.9}) {
    std::vector<std::string> warnings;
    Options<double> options{.cfl = cfl};
    options.warn = [&](const std::string& text) { warnings.push_back(text); };
    auto integrator = integrator_for(standard(), options);
    const Fields<double> state = gas_at_rest(ideal(), std::vector<Index>(dimensions, 3));
    integrator.check(state);
    REQUIRE(warnings.size() == (cfl > 1.0 / dimensions ? 1 : 0));
    integrator.advance(state, 0, 1);
    CHECK(warnings.size() <= 1);
    for (const std::string& text : warnings)
      CHECK_THAT(text, says("1/" + std::to_string(dimensions)));
  }
}

}  // namespace test
