#include "support/grids.hpp"

namespace test {
namespace {

struct Found {
  double density = huge<double>, pressure = huge<double>, speed = 0, alfven_speed = 0;
};

template <Precision Real, class Eos>
Found extremes_of(const StateView<Real>& state, const Eos& eos) {
  Found found;
  for_each_index(state.grid.cell_box(), [&](Index3 cell) {
    const Primitive<Real> w = state.primitive(eos, cell);
    found = {std::min<double>(found.density, w.rho), std::min<double>(found.pressure, w.p),
             std::max<double>(found.speed, std::hypot(w.vx, w.vy, w.vz)),
             std::max<double>(found.alfven_speed, std::hypot(w.bx, w.by, w.bz) / std::sqrt(w.rho))};
  });
  return found;
}

/// Its root-mean-square speed is 50.
template <Precision Real, class Eos>
void set_turbulence(const StateView<Real>& state, const Eos& eos) {
  set_field(state, [](Vector3 /*r*/) { return Vector3{1, 0.5, 0}; });
  set_fluid(state, eos, [](Vector3 r) {
    const auto w = [&](Vector3 k, double phase) {
      return 50 / std::sqrt(2.0) * std::sin(2 * pi * dot(k, r) + phase);
    };
    return Fluid{
        1, {w({1, 1, 0}, 0.3) + w({0, 2, 1}, 1), w({1, 0, 1}, 2) + w({1, -1, 0}, 4), 0}, 1};
  });
}

}  // namespace

TEST_CASE("Mach 50 turbulence obeys its floors and ceilings, which account for mass and energy") {
  const Grid grid = unit_box(GENERATE(std::vector<Index>{40, 40}, std::vector<Index>{14, 14, 14}));
  constexpr Limits limits{
      .min_density = 0.03, .min_pressure = 0.05, .max_speed = 70, .max_alfven_speed = 4};
  for_both_gases([&](const auto& eos) {
    auto integrator = integrator_for(
        standard(), {.stepper = Stepper::rk3, .limits = limits, .mass_fractions = 2}, eos);
    const Fields<double> state = integrator.make_fields(grid, 2);
    set_turbulence(state, eos);
    set_dye(state, [](Vector3 r) { return r.x < 0.5 ? 0 : 1; });
    for_each_index(grid.cell_box(), [&](Index3 at) {
      state.scalars[1](at) = state.density(at) - state.scalars[0](at);
    });
    const Totals before = totals(state);
    Clock clock;
    while (clock.time < 0.02) {
      integrator.step_towards(state, clock, 0.02);
      const Found found = extremes_of(state, eos);
      REQUIRE(found.density >= limits.min_density);
      REQUIRE(found.pressure >= limits.min_pressure);
      REQUIRE(found.speed <= limits.max_speed * (1 + 1e-15));
      REQUIRE(found.alfven_speed <= limits.max_alfven_speed * (1 + 1e-15));
      const double fastest = 70 + std::hypot(1, 4);
      if (state.energy.empty())
        REQUIRE(clock.stable_dt >= default_cfl(grid.dimensions()) * grid.spacing().x / fastest);
    }
    CHECK(clock.repairs.speed_limit > 0);
    CHECK(clock.repairs.alfven_limit > 0);
    CHECK(clock.repairs.mass_added > 0);
    CHECK_THAT(totals(state).mass - before.mass, near(clock.repairs.mass_added, 1e-13));
    CHECK_THAT(totals(state).energy - before.energy,
               near(clock.repairs.energy_added, 1e-13 * before.energy));
    CHECK(dye_excess(state) < 1e-12);
    CHECK(max_div_b(state) < 1e-13);
  });
}

TEST_CASE("A density floor holds in single precision, and is bitwise identical on any threads") {
  const IsothermalGas gas(1);
  const auto run = [&](int count) {
    const Threads threads(count);
    Integrator<float> integrator(run::named_scheme<float>(gas, standard()),
                                 {.limits = {.min_density = 0.03}});
    const Fields<float> state = integrator.make_fields(unit_box({64, 64}));
    set_turbulence(state, gas);
    const Repairs repairs = integrator.advance(state, 0, 0.02);
    CHECK(repairs.density_limit > 0);
    CHECK(extremes_of(state, gas).density >= 0.03);
    return std::array{repairs.mass_added, totals(state).kinetic_energy};
  };
  CHECK(run(1) == run(3));
}

TEST_CASE("Each floor and ceiling changes a cell as the manual says") {
  const auto limited = [](const Limits& limits, Repairs& repairs) {
    auto integrator = integrator_for(standard(), {.limits = limits});
    const Fields<double> state = integrator.make_fields(unit_box({1}), 1);
    set_field(state, [](Vector3 /*r*/) { return Vector3{0, 3, 4}; });
    set_cell(state, ideal(), {}, {1, {6, 8, 0}, 2});
    state.scalars[0](0) = 0.25;
    repairs = integrator.apply_limits(state);
    CHECK(repairs.total() == 1);
    CHECK(integrator.apply_limits(state).total() == 0);
    CHECK_THAT(state.scalars[0](0) / state.density(0), near(0.25, 1e-15));
    return state.primitive(ideal(), {});
  };
  Repairs repairs;
  CHECK(gap(limited({.min_density = 2}, repairs), {2, 3, 4, 0, 2, 0, 3, 4}) < 1e-12);
  CHECK((repairs.density_limit == 1 && repairs.mass_added == 1));
  CHECK_THAT(repairs.energy_added, near(-25, 1e-12));
  CHECK(gap(limited({.min_pressure = 4}, repairs), {1, 6, 8, 0, 4, 0, 3, 4}) < 1e-12);
  CHECK(repairs.pressure_limit == 1);
  CHECK(gap(limited({.max_speed = 5}, repairs), {1, 3, 4, 0, 2, 0, 3, 4}) < 1e-12);
  CHECK(repairs.speed_limit == 1);
  CHECK(gap(limited({.max_alfven_speed = 2.5}, repairs), {4, 1.5, 2, 0, 2, 0, 3, 4}) < 1e-12);
  CHECK(repairs.alfven_limit == 1);
}

TEST_CASE("A density floor repairs an emptied cell, but never a NaN") {
  const double value = GENERATE(-1.0, std::nan(""));
  const auto drain = [&](const Stage<double>& stage) { stage.output.density(2) = value; };
  auto integrator = integrator_for(standard(), {.source = drain, .limits = {.min_density = 0.01}});
  const Fields<double> state = integrator.make_fields(unit_box({6}));
  set_fluid(state, ideal(), [](Vector3 /*r*/) { return Fluid{}; });
  if (std::isnan(value)) {
    CHECK_THROWS_WITH(integrator.step(state, 0, 1e-3), says("density is nan"));
  } else {
    CHECK(integrator.step(state, 0, 1e-3).repairs.density_limit == 2);
    CHECK(state.density(2) == 0.01);
  }
}

TEST_CASE("Floors and ceilings that are not reached change nothing, and invalid ones are refused") {
  auto plain = integrator_for(standard());
  const Fields<double> state = plain.make_fields(unit_box({9, 7}));
  set_noise(state, ideal());
  const Fields<double> other = copy_of(state);
  plain.advance(state, 0, 0.05);
  CHECK(integrator_for(standard(), {.limits = {1e-3, 1e-3, 50, 50}})
            .advance(other, 0, 0.05)
            .total() == 0);
  CHECK(difference(other, state) == 0);
  CHECK_THROWS_WITH(integrator_for(standard(), {.limits = {.min_density = -1}}),
                    says("least density"));
  CHECK_THROWS_WITH(integrator_for(standard(), {.limits = {.max_speed = 0}}),
                    says("greatest speed"));
}

TEST_CASE("Mass fractions sum to one in a vortex, where plain scalars do not") {
  const std::string reconstruction = GENERATE("plm-mc", "mp5");
  const auto worst_sum = [&](int fractions) {
    auto integrator = integrator_for({reconstruction, "hlld", "uct-hlld"},
                                     {.stepper = Stepper::rk3, .mass_fractions = fractions});
    const Fields<double> state = integrator.make_fields(unit_box({32, 32}), 4);
    set_orszag_tang(state);
    for_each_index(state.grid.cell_box(), [&](Index3 at) {
      state.scalars[(at.i / 5 + at.j / 7) % 3](at) = state.density(at);
      state.scalars[3](at) = 7 * state.density(at);
    });
    const double dye = dye_mass(state);
    integrator.advance(state, 0, 0.3);
    CHECK_THAT(dye_mass(state), near(dye, 1e-14));
    CHECK(dye_excess(state) < 1e-13);
    CHECK_THAT(state.scalars[3](5, 5) / state.density(5, 5), near(7, 1e-13));
    double worst = 0;
    for_each_index(state.grid.cell_box(), [&](Index3 at) {
      worst =
          std::max(worst, gap((state.scalars[0](at) + state.scalars[1](at) + state.scalars[2](at)) /
                                  state.density(at),
                              1.0));
    });
    return worst;
  };
  CHECK(worst_sum(3) < 1e-14);
  CHECK(worst_sum(0) > 0.01);

  auto integrator = integrator_for(standard(), {.mass_fractions = 2});
  const Fields<double> state = integrator.make_fields(unit_box({4}), 2);
  set_noise(state, ideal());
  CHECK_THROWS_WITH(integrator.check(state), says("the sum of the mass fractions is"));
  CHECK_THROWS_WITH(integrator.check(integrator.make_fields(state.grid, 1)),
                    says("the state has 1 scalars"));
}

}  // namespace test
