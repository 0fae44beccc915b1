#include "support/grids.hpp"

namespace test {
namespace {

/// Dense, cold gas that crosses thin gas at Mach 30, with β = 40.
void set_bullet(const State& state) {
  set_field(state, [](Vector3 /*r*/) { return Vector3{0.15, 0.1, 0}; });
  set_fluid(state, ideal(), [](Vector3 r) {
    const bool inside = std::hypot(r.x - 0.3, r.y - 0.4) < 0.15;
    return inside ? Fluid{1e3, {30, 11, 0}, 0.65} : Fluid{1, {}, 0.65};
  });
}

}  // namespace

TEST_CASE("Recomputing only round the faulty cells is bitwise identical to a full sweep") {
  const std::vector<Index> cells =
      GENERATE(std::vector<Index>{300}, std::vector<Index>{70, 61}, std::vector<Index>{34, 27, 25});
  const Stepper stepper = GENERATE(Stepper::rk2, Stepper::rk3);
  const bool energy_correction = GENERATE(false, true);
  CAPTURE(cells, energy_correction);
  Options<double> options{.stepper = stepper, .energy_correction = energy_correction};
  const Names names{"mp5", "roe", "uct-hlld"};
  auto local = integrator_for(names, options);
  const Fields<double> state = local.make_fields(unit_box(cells));
  set_noise(state, ideal(), 0.01);
  // Cells that are torn apart, at a corner, where bricks meet, and within one.
  for (const Index at : {0, 8, 19}) {
    const Index3 cell = at * state.grid.active();
    set_cell(state, ideal(), cell, {1, {-40, 0, 0}, 0.1});
    set_cell(state, ideal(), cell + Index3{1}, {1, {40, 0, 0}, 0.1});
  }
  const Fields<double> sourced = copy_of(state);
  const Fields<double> whole = copy_of(state);

  // With a source, an integrator keeps no backup of the state until its first failure.
  options.source = [](const Stage<double>& /*stage*/) {};
  auto wary = integrator_for(names, options);
  std::int64_t repaired = 0;
  for (int n = 0; n < 3; ++n) {
    const double dt = local.stable_dt(state);
    const Repairs repairs = local.step(state, 0, dt).repairs;
    CHECK(wary.step(sourced, 0, dt).repairs.total() == repairs.total());
    CHECK(integrator_for(names, options).step(whole, 0, dt).repairs.total() == repairs.total());
    repaired += repairs.first_order;
  }
  CHECK(repaired > 0);
  CHECK(difference(state, whole) == 0);
  CHECK(difference(sourced, whole) == 0);
}

TEST_CASE("A source is added once to a repaired stage") {
  const auto rain = [](const Stage<double>& stage) {
    for_each_index(stage.input.grid.cell_box(),
                   [&](Index3 cell) { stage.output.density(cell) += stage.dt; });
  };
  auto integrator = integrator_for({"mp5", "roe", "uct-hlld"}, {.source = rain});
  const Fields<double> state = integrator.make_fields(unit_box({400}));
  set_fluid(state, ideal(),
            [](Vector3 r) { return Fluid{1, {r.x < 0.5 ? -20.0 : 20.0, 0, 0}, 0.1}; });
  CHECK(integrator.advance(state, 0, 0.005).first_order > 4);
  CHECK_THAT(totals(state).mass, near(1.005, 1e-14));
}

TEST_CASE("Dense, fast gas survives every reconstruction") {
  const std::string reconstruction = GENERATE(from_range(run::names_of(run::Part::reconstruction)));
  auto integrator = integrator_for({reconstruction, "hlld", "uct-hlld"}, {.stepper = Stepper::rk3});
  const Fields<double> state = integrator.make_fields(unit_box({32, 32}));
  set_bullet(state);
  const double before = totals(state).energy;
  const Repairs repairs = integrator.advance(state, 0, 0.02);
  CHECK(least_pressure(state, ideal()) > 0);
  CHECK_THAT(totals(state).energy - before, near(repairs.energy_added, 1e-14 * before));
}

TEST_CASE(
    "Repairs give the low-beta blast of the paper's energy correction, at less cost in energy",
    "[slow]") {
  const IdealGas gas(1.4);
  std::array<Totals, 2> ends;
  double before = 0;
  for (const bool is_corrected : {false, true}) {
    const Fields<double> state(unit_box({128, 128}), {2});
    set_blast(state, gas, {28.2, 0, 0});
    before = totals(state).energy;
    const Repairs repairs = integrator_for(standard(), {.energy_correction = is_corrected}, gas)
                                .advance(state, 0, 0.01);
    ends[is_corrected ? 1 : 0] = totals(state);
    CHECK(least_pressure(state, gas) > 0);
    CHECK(max_div_b(state) < 1e-13);
    if (is_corrected) continue;
    CHECK(repairs.pressure_repair > 0);
    CHECK_THAT(ends[0].energy - before, near(repairs.energy_added, 1e-13 * before));
  }
  CHECK(std::abs(ends[0].energy - before) < std::abs(ends[1].energy - before));
  CHECK_THAT(ends[0].kinetic_energy / ends[1].kinetic_energy, near(1, 0.05));
}

TEST_CASE("Without pressure repairs, a step keeps the energy or fails") {
  const IdealGas gas(1.4);
  auto strict = integrator_for(standard(), {.pressure_repair = false}, gas);
  const Fields<double> state = strict.make_fields(unit_box({64, 64}));
  set_blast(state, gas, {28.2, 0, 0});
  const double before = totals(state).energy;
  SECTION("steps of a given length") {
    const auto steps = [&] {
      for (int n = 0; n < 40; ++n) strict.step(state, 0, strict.stable_dt(state));
    };
    CHECK_THROWS_WITH(steps(), says("pressure is -"));
  }
  SECTION("steps that may be halved") {
    const Repairs repairs = strict.advance(state, 0, 0.004);
    CHECK(repairs.retries > 0);
    CHECK(repairs.pressure_repair == 0);
  }
  CHECK_THAT(totals(state).energy, near(before, 1e-14 * before));
  CHECK(least_pressure(state, gas) > 0);
}

TEST_CASE("A pressure repair gives a cell the least entropy around it") {
  const auto chill = [](const Stage<double>& stage) {
    if (stage.time > 0) stage.output.energy(2) = 1;  // below the kinetic energy of 2
  };
  auto integrator = integrator_for(standard(), {.source = chill});
  const Fields<double> state = integrator.make_fields(unit_box({6}));
  set_fluid(state, ideal(), [](Vector3 r) { return Fluid{r.x < 0.5 ? 1.0 : 8.0, {0, 2, 0}, 1}; });
  CHECK(integrator.step(state, 0, 1e-12).repairs.pressure_repair == 1);
  CHECK_THAT(state.primitive(ideal(), {2}).p, near(1.0 / 32, 1e-9));  // 8^(−5/3)
}

}  // namespace test
