#include <set>

#include "support/blocks.hpp"

namespace test {

TEST_CASE("Any emf with any solver conserves, and keeps div B") {
  const std::string solver = GENERATE(from_range(run::names_of(run::Part::riemann)));
  for_both_gases([&](const auto& eos) {
    for (const std::string& emf : run::names_of(run::Part::emf)) {
      CAPTURE(solver, emf);
      auto integrator = integrator_for({"plm-mc", solver, emf}, {.stepper = Stepper::rk3}, eos);
      const Fields<double> state = integrator.make_fields(unit_box({7, 6, 5}));
      set_noise(state, eos);
      const Totals before = totals(state);
      CHECK(integrator.advance(state, 0, 0.05).total() == 0);
      Totals after = totals(state);
      CHECK(after.kinetic_energy < 0.9 * before.kinetic_energy);
      after.kinetic_energy = before.kinetic_energy;
      after.magnetic_energy = before.magnetic_energy;
      CHECK(gap(after, before) < 1e-15);
      CHECK(max_div_b(state) < 1e-14);
    }
  });
}

TEST_CASE("Outflow boundaries leave a uniform oblique flow as it is") {
  const std::vector<Index> cells =
      GENERATE(std::vector<Index>{9}, std::vector<Index>{9, 5}, std::vector<Index>{3, 5, 4});
  for (const std::string& emf : run::names_of(run::Part::emf)) {
    auto integrator = integrator_for(
        {"mp5", "hlld", emf}, {.stepper = Stepper::rk3, .boundary = Boundaries(Boundary::outflow)});
    const Fields<double> state = integrator.make_fields(unit_box(cells));
    set_field(state, [](Vector3 /*r*/) { return Vector3{0.3, -0.7, 1.1}; });
    set_fluid(state, ideal(), [](Vector3 /*r*/) { return Fluid{1.3, {0.9, 0.4, -0.6}, 0.7}; });
    const Fields<double> start = copy_of(state);
    take_steps(integrator, state, 3, 0.01);
    CHECK(difference(state, start) == 0);
  }
}

TEST_CASE("Walls let no mass or energy through") {
  auto integrator = integrator_for(standard(), {.boundary = Boundaries(Boundary::reflecting)});
  const Fields<double> state = integrator.make_fields(unit_box({12, 10}));
  set_field_from_potential(
      state, [](Vector3 r) { return Vector3{0, 0, r.x * (1 - r.x) * r.y * (1 - r.y)}; }, {0, 0, 1});
  set_fluid(state, ideal(), [](Vector3 r) { return Fluid{1 + r.x, {0.5, -0.3, 0.2}, 1 + r.y}; });
  const Totals before = totals(state);
  integrator.advance(state, 0, 0.5);
  CHECK_THAT(totals(state).mass, near(before.mass, 1e-15));
  CHECK_THAT(totals(state).energy, near(before.energy, 1e-14));
}

TEST_CASE("Standing discontinuities stay exact under the schemes that claim it") {
  const std::string solver = GENERATE("hllc", "hlld", "roe");
  const std::string emf = GENERATE(from_range(run::names_of(run::Part::emf)));
  CAPTURE(solver, emf);
  const auto drift = [&](const auto& field, const auto& fluid) {
    auto integrator =
        integrator_for({"plm-mc", solver, emf}, {.boundary = Boundaries({Boundary::outflow}, {})});
    const Fields<double> state = integrator.make_fields(unit_box({16, 2}));
    set_field(state, field);
    set_fluid(state, ideal(), fluid);
    const Fields<double> start = copy_of(state);
    take_steps(integrator, state, 100, 0.005);
    return difference(state, start);
  };
  CHECK(drift([](Vector3 /*r*/) { return Vector3{1, 0.5, 0.3}; },
              [](Vector3 r) { return Fluid{r.x < 0.5 ? 1 : 0.2, {0, 0.2, 0.1}, 1}; }) < 1e-13);

  const auto alfvenic = [](Vector3 r) {
    return r.x < 0.5 ? Vector3{1, 1, 0} : Vector3{1, std::cos(1.7), std::sin(1.7)};
  };
  // Here v is parallel to B, so Ez = 0 everywhere and even the arithmetic mean is right.
  const std::set<std::string> exact{"arithmetic",      "ct-contact", "ct-flux",
                                    "uct-hlld-upwind", "uct-roe",    "uct-roe-face"};
  CHECK((drift(alfvenic, [&](Vector3 r) { return Fluid{1, alfvenic(r), 1}; }) < 1e-12) ==
        (solver != "hllc" && exact.contains(emf)));
}

TEST_CASE("No emf pumps field into an isothermal layer in pressure balance") {
  const std::string solver = GENERATE(from_range(run::names_of(run::Part::riemann)));
  const IsothermalGas gas(1);
  const auto in_layer = [](Vector3 r) { return std::abs(r.x - 0.5) < 0.1; };
  for (const std::string& emf : run::names_of(run::Part::emf)) {
    CAPTURE(solver, emf);
    auto integrator = integrator_for({"plm-mc", solver, emf}, {}, gas);
    const Fields<double> state = integrator.make_fields(unit_box({16, 1}));
    set_field(state, [&](Vector3 r) { return Vector3{0, in_layer(r) ? 0.5 : 0, 0}; });
    set_fluid(state, gas, [&](Vector3 r) { return Fluid{in_layer(r) ? 0.875 : 1}; });
    const Fields<double> start = copy_of(state);
    integrator.advance(state, 0, 2);
    CHECK(totals(state).magnetic_energy < 1.000001 * totals(start).magnetic_energy);
    if (solver == "roe" && emf.starts_with("uct-hlld")) CHECK(difference(state, start) < 1e-13);
  }
}

TEST_CASE("A slow wave oblique to its field stays second order from 64 to 1024 cells", "[slow]") {
  const std::string emf = GENERATE(from_range(run::names_of(run::Part::emf)));
  auto integrator = integrator_for(standard(emf));
  // For a = Bx = 1 and Bt = (√2, ½) the slow speed is ½, δBt = −Bt δρ/3 and δvt = 2 Bt δρ/3.
  const Vector3 across{0, std::sqrt(2.0), 0.5};
  const auto wave = [](double x) { return 1e-6 * std::sin(2 * pi * x); };
  const auto error = [&](Index cells) {
    const Fields<double> state = integrator.make_fields(unit_box({cells, 1}));
    set_field(state, [&](Vector3 r) { return Vector3{1, 0, 0} + (1 - wave(r.x) / 3) * across; });
    set_fluid(state, ideal(), [&](Vector3 r) {
      return Fluid{1 + wave(r.x), wave(r.x) * (Vector3{0.5, 0, 0} + 2.0 / 3 * across),
                   0.6 + wave(r.x)};
    });
    integrator.advance(state, 0, 1);
    double sum = 0;
    for (Index i = 0; i < cells; ++i)
      sum += std::abs(state.density(i) - 1 - wave(state.grid.cell_centre({i}).x - 0.5));
    return sum / static_cast<double>(cells);
  };
  const std::array errors{error(64), error(256), error(1024)};
  CAPTURE(emf, errors);
  CHECK(std::log2(errors[0] / errors[1]) / 2 > 1.8);
  CHECK(std::log2(errors[1] / errors[2]) / 2 > 1.8);
}

TEST_CASE("The time step is that of the CFL condition") {
  auto integrator = integrator_for(standard());
  const Fields<double> state = integrator.make_fields(Grid({10, 10}, {0, 0}, {1, 2}));
  set_field(state, [](Vector3 /*r*/) { return Vector3{0, 0, 4}; });
  set_fluid(state, ideal(), [](Vector3 /*r*/) { return Fluid{1, {1, -3, 7}, 5.4}; });  // cf = 5
  CHECK_THAT(integrator.stable_dt(state), near(0.4 * 2 / (6 / 0.1 + 8 / 0.2), 1e-16));
  set_noise(state, ideal());
  const double reported = integrator.step(state, 0, 0.01).stable_dt;
  CHECK(reported == integrator.stable_dt(state));
}

TEST_CASE("Sources and boundaries see each stage at its time, which gives the stepper's order") {
  const Stepper stepper = GENERATE(Stepper::rk2, Stepper::rk3);
  // dρ/dt = ρ cos t, so ρ = exp(sin t).
  const auto error = [&](int steps) {
    double boundary_time = -1;
    Options<double> options{.stepper = stepper};
    options.boundary = [&](const State& state, double time) {
      boundary_time = time;
      Boundaries{}(state);
    };
    options.source = [&](const Stage<double>& stage) {
      CHECK(boundary_time == stage.time);
      stage.output.density(0) += stage.dt * stage.input.density(0) * std::cos(stage.time);
    };
    auto integrator = integrator_for(standard(), options);
    const Fields<double> state = integrator.make_fields(unit_box({1}));
    set_fluid(state, ideal(), [](Vector3 /*r*/) { return Fluid{}; });
    take_steps(integrator, state, steps, 1.0 / steps);
    return std::abs(state.density(0) - std::exp(std::sin(1.0)));
  };
  CHECK_THAT(std::log2(error(32) / error(64)), near(stepper == Stepper::rk2 ? 2 : 3, 0.1));
}

TEST_CASE("Passive scalars are advected, and a uniform concentration stays uniform") {
  auto integrator = integrator_for(standard());
  const auto error = [&](Index cells) {
    const Fields<double> state = integrator.make_fields(unit_box({cells, cells}), 2);
    const auto dye = [&](Index3 at, double time) {
      const Vector3 r = state.grid.cell_centre(at);
      return 2 + std::sin(2 * pi * (r.x - r.y - 1.5 * time));
    };
    set_fluid(state, ideal(),
              [](Vector3 r) { return Fluid{2 + std::sin(2 * pi * r.x), {1, -0.5, 0}, 1}; });
    for_each_index(state.grid.cell_box(), [&](Index3 at) {
      state.scalars[0](at) = state.density(at) / 4;
      state.scalars[1](at) = state.density(at) * dye(at, 0);
    });
    integrator.advance(state, 0, 0.2);
    double sum = 0;
    double uneven = 0;
    for_each_index(state.grid.cell_box(), [&](Index3 at) {
      uneven += std::abs(state.scalars[0](at) - state.density(at) / 4);
      sum += std::abs(state.scalars[1](at) / state.density(at) - dye(at, 0.2));
    });
    CHECK(uneven == 0);
    return sum / static_cast<double>(cells * cells);
  };
  CHECK(std::log2(error(32) / error(64)) > 1.7);
}

TEST_CASE("Results are bitwise identical for any threads and tiles") {
  const std::vector<Index> cells =
      GENERATE(std::vector<Index>{700}, std::vector<Index>{150, 37}, std::vector<Index>{130, 40, 3},
               std::vector<Index>{5, 9, 50});
  const Names names = GENERATE(standard(), Names{"mp5", "roe", "ct-contact"});
  const auto run_on = [&](int count) {
    const Threads threads(count);
    auto integrator = integrator_for(names);
    Fields<double> state = integrator.make_fields(unit_box(cells), 1);
    set_noise(state, ideal(), 0.05);
    integrator.step(state, 0, integrator.stable_dt(state));
    return state;
  };
  const Fields<double> one = run_on(1);
  CHECK(difference(run_on(2), one) == 0);
  CHECK(difference(run_on(3), one) == 0);
}

TEST_CASE("Blocks on the stage interface are bitwise identical to one block on whole steps") {
  const auto check = [](const Names& names, const std::vector<Index>& cells, Index3 cut) {
    CAPTURE(names.reconstruction, names.emf, cells);
    auto integrator = integrator_for(
        names, {.stepper = names.reconstruction == "mp5" ? Stepper::rk3 : Stepper::rk2});
    const Fields<double> whole = integrator.make_fields(unit_box(cells), 1);
    set_noise(whole, ideal());
    if (cells.size() == 2) set_orszag_tang(whole);
    Boundaries{}(whole);
    Blocks blocks(whole, cut, integrator.ghosts());
    const double dt = std::min(0.004, integrator.stable_dt(whole));
    take_steps(integrator, whole, 3, dt);
    for (int step = 0; step < 3; ++step) blocks.step(integrator, dt);
    for (const State& block : blocks.states()) CHECK(difference(block, whole) == 0);
  };
  for (const std::string& emf : run::names_of(run::Part::emf))
    check(standard(emf), {32, 32}, {16, 16});
  for (const std::string& reconstruction : run::names_of(run::Part::reconstruction))
    check({reconstruction, "roe", "uct-hlld"}, {11, 7, 3}, {2, 4});
  // Rows so long that the whole is cut into tiles along x, while its blocks are not.
  check(standard(), {650, 3, 3}, {200, 1});
}

TEST_CASE("A reused integrator is bitwise identical to a new one") {
  const auto step_on = [](Integrator<double>& integrator, const std::vector<Index>& cells) {
    Fields<double> state = integrator.make_fields(unit_box(cells));
    set_noise(state, ideal());
    integrator.step(state, 0, integrator.stable_dt(state));
    return state;
  };
  const Names names{"mp5", "hlld", "uct-hlld"};
  auto veteran = integrator_for(names);
  for (const std::vector<Index>& cells :
       {std::vector<Index>{9, 4, 3}, {58, 7, 3}, {5, 12, 4}, {700, 3}, {21, 6}}) {
    CAPTURE(cells);
    auto fresh = integrator_for(names);
    CHECK(difference(step_on(veteran, cells), step_on(fresh, cells)) == 0);
  }
}

TEST_CASE("Unusable arguments are refused by name") {
  auto integrator = integrator_for(standard());
  const Fields<double> fields = integrator.make_fields(unit_box({8, 8}));
  set_noise(fields, ideal());
  State state = fields;  // NOLINT(*-slicing): a view of the same arrays
  const auto step = [&] { integrator.step(state, 0, 0.01); };

  SECTION("a missing view") {
    state.energy = {};
    CHECK_THROWS_WITH(step(), says("energy is missing"));
  }
  SECTION("a face field the size of the cells") {
    state.field[1] = dense_view(state.field[1].first(), state.grid.cell_box());
    CHECK_THROWS_WITH(step(), says("field_y is too small"));
  }
  SECTION("too few ghosts") {
    state.momentum[2] = dense_view(state.momentum[2].first(), state.grid.cell_box(1));
    CHECK_THROWS_WITH(step(), says("momentum_z has too few ghosts"));
  }
  SECTION("a stride of zero") {
    state.density = {state.density.first(), {1, 0, 0}, state.density.box()};
    CHECK_THROWS_WITH(step(), says("stride of zero along y"));
  }
  SECTION("the rest") {
    CHECK_THROWS_WITH(integrator_for(standard(), {}, IsothermalGas(1)).step(state, 0, 0.01),
                      says("no energy equation"));
    for (const double dt : {0.0, -1.0, std::nan("")})
      CHECK_THROWS_WITH(integrator.step(state, 0, dt), says("time step"));
    CHECK_THROWS_WITH(integrator.step(state, 1e20, 0.01), says("has shrunk to 0.01"));
    CHECK_THROWS_WITH(integrator_for(standard(), {.cfl = 0}), says("CFL"));
    CHECK_THROWS_WITH(integrator_for(standard(), {.floors = Floors{}}), says("floors"));
    CHECK_THROWS_WITH(integrator_for({"plm-mc", "hlld", ""}), says("no emf"));
    CHECK_THROWS_WITH(integrator.apply_fluxes({}, state, 0.01),
                      says("x-flux of density is missing"));
  }
}

}  // namespace test
