// Diffusion of jumps and nulls, under the default stepping.
#include "support/domains.hpp"

namespace test {

TEST_CASE("Ambipolar diffusion carries flux into a null, wherever the null falls") {
  const double shift = GENERATE(0, 0.25, 0.5);
  auto integrator = integrator_for(standard(), with({.resistivity = 1e-4, .ambipolar = 1}));
  const Fields<double> state = integrator.make_fields(unit_box({128}));
  set_field(state,
            [&](Vector3 r) { return Vector3{0, std::sin(2 * pi * (r.x + shift / 128)), 0}; });
  set_fluid(state, ideal(), [](Vector3 /*r*/) { return Fluid{1e8}; });
  const double before = totals(state).magnetic_energy;
  integrator.advance(state, 0, 0.2);
  // The limit of ∂B/∂t = (ηB + B³/3)″ on fine grids.
  CHECK_THAT(totals(state).magnetic_energy / before, near(0.243, 0.005));
}

TEST_CASE("RKL2 follows explicit steps through the heating of cold gas, in far fewer", "[slow]") {
  const int term = GENERATE(0, 1, 2);
  const bool is_sharp = GENERATE(true, false);
  CAPTURE(term, is_sharp);
  const auto evolved = [&](DiffusionStepping stepping, Clock& clock) {
    const auto one_for = [&](int n) { return term == n ? 1.0 : 0.0; };
    auto integrator =
        integrator_for(standard(), with({one_for(0), one_for(1), one_for(2), stepping},
                                        {.boundary = Boundaries(Boundary::reflecting)}));
    Fields<double> state = integrator.make_fields(Grid({256}, {-1}, {1}));
    const auto profile = [&](Vector3 r) {
      return Vector3{0, is_sharp ? std::copysign(1, r.x) : std::sin(1.5 * pi * r.x), 0};
    };
    set_field(state, [&](Vector3 r) { return (1 - one_for(2)) * profile(r); });
    set_fluid(state, ideal(), [&](Vector3 r) { return Fluid{1, one_for(2) * profile(r), 0.01}; });
    const double before = totals(state).energy;
    while (clock.time < 0.1) integrator.step_towards(state, clock, 0.1);
    CHECK_THAT(totals(state).energy, near(before, 1e-12));
    return state;
  };
  std::array<Clock, 2> clocks;
  const Fields<double> expected = evolved(DiffusionStepping::explicit_stages, clocks[0]);
  const Fields<double> state = evolved(DiffusionStepping::automatic, clocks[1]);
  double error = 0;
  for_each_index(state.grid.cell_box(), [&](Index3 cell) {
    error = std::max(error, std::abs(state.density(cell) / expected.density(cell) - 1));
  });
  CHECK(error < 0.05);
  CHECK(clocks[1].steps < clocks[0].steps / 10);
}

TEST_CASE("The steps that RKL2 takes do not depend on the units") {
  const auto steps_with = [](double speed) {
    auto integrator = integrator_for(standard(), with({.resistivity = speed / 2}));
    const Fields<double> state = integrator.make_fields(unit_box({64}));
    const auto wave = [&](Vector3 r) { return speed / 2 * Vector3{1, std::sin(2 * pi * r.x), 0}; };
    set_field(state, wave);
    set_fluid(state, ideal(), [&](Vector3 r) { return Fluid{1, wave(r), square(speed)}; });
    Clock clock;
    while (clock.time < 0.1 / speed) integrator.step_towards(state, clock, 0.1 / speed);
    return clock.steps;
  };
  CHECK(steps_with(0x1p-20) == steps_with(1));
  CHECK(steps_with(0x1p20) == steps_with(1));
}

TEST_CASE("In single precision a field decays at the same rate in a box of any length") {
  const double length = GENERATE(1e-20, 1.0, 3e24);
  const auto stepping = GENERATE(DiffusionStepping::explicit_stages, DiffusionStepping::rkl2);
  Options<float> options;
  run::set_diffusion(options, {.resistivity = 0.2 * length, .stepping = stepping});
  Integrator<float> integrator(run::named_scheme<float>(ideal(), standard()), options);
  const Fields<float> state = integrator.make_fields(Grid({64}, {0}, {length}));
  set_field(state,
            [&](Vector3 r) { return Vector3{0, 0.01 * std::sin(2 * pi * r.x / length), 0}; });
  set_fluid(state, ideal(), [](Vector3 /*r*/) { return Fluid{}; });
  const double before = totals(state).magnetic_energy;
  integrator.advance(state, 0, 0.1 * length);
  CHECK_THAT(totals(state).magnetic_energy / before, near(std::exp(-0.04 * square(2 * pi)), 0.002));
}

}  // namespace test
