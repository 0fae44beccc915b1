#include "support/grids.hpp"

namespace test {
namespace {

template <class Action>
UnphysicalState failure_of(const Action& action) {
  try {
    action();
  } catch (const UnphysicalState& error) {
    return error;
  }
  throw std::logic_error("nothing was thrown");
}

/// Two cold streams that part, faster than the gas can follow.
void set_parting(const State& state, double speed, double pressure) {
  set_field(state, [](Vector3 /*r*/) { return Vector3{0, 0.5, 0}; });
  set_fluid(state, ideal(),
            [&](Vector3 r) { return Fluid{1, {r.x < 0.5 ? -speed : speed, 0, 0}, pressure}; });
}

}  // namespace

TEST_CASE("Bad initial data are reported before the first step") {
  auto integrator = integrator_for(standard());
  const Fields<double> state = integrator.make_fields(unit_box({9, 8}), 1);
  set_noise(state, ideal());
  const auto expect = [&](const std::string& variable) {
    const UnphysicalState error = failure_of([&] { integrator.step(state, 0, 0.01); });
    CHECK(error.variable() == variable);
    CHECK_THAT(error.what(), says("initial"));
    return error;
  };
  SECTION("density") {
    state.density(3, 4) = -2;
    state.density(1, 6) = 0;
    CHECK(expect("density").cell() == Index3{3, 4});
    CHECK(expect("density").value() == -2);
  }
  SECTION("pressure") {
    set_cell(state, ideal(), {8, 7}, {1, {}, -0.25});
    CHECK_THAT(expect("pressure").value(), near(-0.25, 1e-15));
  }
  SECTION("NaN and infinity in any component") {
    state.for_each_component([&](int n) {
      for (const double bad : {std::nan(""), HUGE_VAL}) {
        const double good = std::exchange(state[n](0, 0), bad);
        CHECK(expect(component::name(n)).cell() == Index3{});
        state[n](0, 0) = good;
      }
    });
  }
  SECTION("div B") {
    state.field[0](0, 2) += 1e-6;
    CHECK_THAT(expect("div B").value(), near(-9e-6, 1e-12));
  }
  SECTION("a field that is not periodic") {
    set_field_from_potential(state, [](Vector3 r) { return Vector3{0, 0, 0.1 * r.x * r.y}; });
    CHECK_THAT(expect("div B").what(), says("does not fit the boundaries"));
  }
}

TEST_CASE("A failed step leaves the state as it was, and can be tried again") {
  const Stepper stepper = GENERATE(Stepper::rk2, Stepper::rk3);
  const bool correct = GENERATE(false, true);
  auto integrator = integrator_for(standard(), {.stepper = stepper, .flux_correction = correct});
  const Fields<double> state = integrator.make_fields(unit_box({19, 8}));
  set_noise(state, ideal());
  const Fields<double> start = copy_of(state);

  const UnphysicalState error = failure_of([&] { integrator.step(state, 0, 5); });
  CHECK(error.value() <= 0);
  CHECK(state.grid.cell_box().contains(error.cell()));
  CHECK(difference(state, start) == 0);

  // This step follows a failure, and must equal that of an integrator that never failed.
  CHECK(integrator.step(state, 0, 0.01).repairs.total() == 0);
  integrator_for(standard(), {.stepper = stepper}).step(start, 0, 0.01);
  CHECK(difference(state, start) == 0);
}

TEST_CASE("A callback that fails in the last stage leaves the state as it was") {
  const bool throws = GENERATE(false, true);
  auto integrator = integrator_for(standard(), {.source =
                                                    [&](const Stage<double>& stage) {
                                                      if (stage.time == 0) return;
                                                      if (throws)
                                                        throw std::runtime_error("out of coolant");
                                                      stage.output.energy(2, 2) = std::nan("");
                                                    },
                                                .floors = Floors{1e-6, 1e-6}});
  const Fields<double> state = integrator.make_fields(unit_box({9, 8}));
  set_noise(state, ideal());
  const Fields<double> start = copy_of(state);
  CHECK_THROWS_WITH(integrator.step(state, 0, 0.01),
                    says(throws ? "coolant" : "energy is nan in cell (2, 2, 0)"));
  CHECK(difference(state, start) == 0);
}

TEST_CASE("Ghosts that a boundary leaves empty are named") {
  auto integrator =
      integrator_for(standard(), {.boundary = Boundaries({Boundary::outflow, Boundary::user}, {})});
  const Fields<double> state = integrator.make_fields(unit_box({8}));
  set_noise(state, ideal());
  CHECK_THROWS_WITH(integrator.step(state, 0, 0.01),
                    says("ghost cell") && says("density is 0 in cell (8, 0, 0)"));
}

TEST_CASE("Strong rarefactions stay positive") {
  const std::string solver = GENERATE(from_range(run::names_of(run::Part::riemann)));
  CAPTURE(solver);
  const auto run_tube = [&](const std::string& reconstruction, double speed, bool correct) {
    auto integrator =
        integrator_for({reconstruction, solver, "uct-hlld"},
                       {.boundary = Boundaries(Boundary::outflow), .flux_correction = correct});
    const Fields<double> state = integrator.make_fields(unit_box({200}));
    set_parting(state, speed, 0.45);
    integrator.advance(state, 0, 0.2 / speed);
    CHECK(least_pressure(state, ideal()) > 0);
    return state.density(100);
  };
  SECTION("by the solver alone") { CHECK(run_tube("constant", 2, false) < 0.2); }
  SECTION("at second order") { CHECK(run_tube("plm-mc", 2, true) < 0.2); }
  SECTION("on the way to a vacuum") { CHECK(run_tube("mp5", 20, true) < 0.01); }
}

TEST_CASE(
    "First-order flux correction conserves, keeps div B, and is bitwise identical on any threads") {
  const auto run_on = [&](int count, bool correct) {
    const Threads threads(count);
    auto integrator = integrator_for({"mp5", "roe", "uct-hlld"}, {.flux_correction = correct});
    Fields<double> state = integrator.make_fields(unit_box({24, 26, 4}), 1);
    set_noise(state, ideal());
    set_fluid(state, ideal(), [](Vector3 r) {
      return Fluid{1, {10 * std::sin(2 * pi * r.x), 10 * std::cos(2 * pi * r.y), 0}, 0.5};
    });
    const Totals before = totals(state);
    const Repairs repairs = integrator.advance(state, 0, 0.02);
    CHECK(repairs.first_order > 0);
    CHECK(repairs.total() == repairs.first_order);
    CHECK_THAT(totals(state).energy, near(before.energy, 1e-13));
    CHECK(gap(totals(state).momentum, before.momentum) < 1e-14);
    CHECK_THAT(totals(state).mass, near(before.mass, 1e-15));
    CHECK(max_div_b(state) < 1e-14);
    return std::pair{std::move(state), repairs.first_order};
  };
  CHECK_THROWS_AS(run_on(1, false), UnphysicalState);
  const auto one = run_on(1, true);
  const auto three = run_on(3, true);
  CHECK(difference(one.first, three.first) == 0);
  CHECK(one.second == three.second);
}

TEST_CASE("Floors are counted by kind") {
  const auto drain = [](const Stage<double>& stage) {
    if (stage.time == 0) return;
    stage.output.density(1) = -1;
    stage.output.energy(3) = stage.output.energy(4) = -1;
  };
  auto integrator = integrator_for(
      standard(), {.source = drain, .flux_correction = false, .floors = Floors{1e-3, 1e-4}});
  const Fields<double> state = integrator.make_fields(unit_box({8}));
  set_noise(state, ideal());
  const Repairs repairs = integrator.step(state, 0, 0.001).repairs;
  CHECK(std::array{repairs.first_order, repairs.density_floor, repairs.pressure_floor} ==
        std::array<Index, 3>{0, 1, 2});
  CHECK(state.density(1) == 1e-3);
  CHECK_THAT(state.primitive(ideal(), {3}).p, near(1e-4, 1e-14));
}

TEST_CASE("The energy correction makes the pressure that of the cell-centred field") {
  // The source sees the first stage, which is one corrected Euler step.
  const double dt = 0.01;
  std::optional<Fields<double>> corrected;
  auto integrator = integrator_for(standard(), {.source =
                                                    [&](const Stage<double>& stage) {
                                                      if (stage.time == 0)
                                                        corrected = copy_of(stage.output);
                                                    },
                                                .energy_correction = true});
  const Fields<double> state = integrator.make_fields(unit_box({7, 6, 5}));
  set_noise(state, ideal());
  const Fields<double> plain = copy_of(state);
  integrator.step(state, 0, dt);

  Boundaries{}(plain);
  const Fields<double> start = copy_of(plain);
  Fluxes<double> fluxes(plain);
  const std::array<Fields<double>, 3> spare{copy_of(plain), copy_of(plain), copy_of(plain)};
  for (int axis = 0; axis < 3; ++axis) fluxes.face[axis].field = spare[axis].field;
  for (int axis = 0; axis < 3; ++axis) fluxes.face[axis].field[axis] = {};
  integrator.compute_fluxes(plain, fluxes);
  integrator.apply_fluxes(fluxes, plain, dt);
  for_each_index(plain.grid.cell_box(), [&](Index3 cell) {
    Conserved<double> u = plain.conserved(cell);
    const auto advanced = [&](int b) {
      double value = start.centred_field(b, cell);
      for (const int a : {next_axis(b), next_axis(b, 2)}) {
        value -= dt / plain.grid.spacing()[a] *
                 (fluxes.face[a].field[b](cell + unit(a)) - fluxes.face[a].field[b](cell));
      }
      return value;
    };
    u = {u.rho, u.mx, u.my, u.mz, u.energy, advanced(0), advanced(1), advanced(2)};
    CHECK_THAT(corrected.value().primitive(ideal(), cell).p,
               near(to_primitive(ideal(), u).p, 1e-14));
  });
}

TEST_CASE("A blast at low beta keeps a positive pressure, with no floor", "[slow]") {
  const std::string emf = GENERATE("ct-contact", "uct-hlld");
  const IdealGas gas(1.4);
  auto integrator = integrator_for(
      standard(emf), {.boundary = Boundaries(Boundary::outflow), .energy_correction = true}, gas);
  const Fields<double> state = integrator.make_fields(unit_box({200, 200}));
  set_blast(state, gas, {28.2, 0, 0});
  const Repairs repairs = integrator.advance(state, 0, 0.01);
  CHECK(least_pressure(state, gas) > 0);
  CHECK(repairs.total() == repairs.first_order);
  CHECK(max_div_b(state) < 1e-13);
}

TEST_CASE("Random grids over twelve decades end in an admissible state or a clear refusal") {
  Random random;
  const auto pick = [&](run::Part part) {
    const std::vector<std::string> names = run::names_of(part);
    return names[static_cast<std::size_t>(random.between(0, static_cast<double>(names.size())))];
  };
  int completed = 0;
  constexpr int trials = 150;
  for (int trial = 0; trial < trials; ++trial) {
    const Names names{pick(run::Part::reconstruction), pick(run::Part::riemann),
                      pick(run::Part::emf)};
    CAPTURE(trial, names.reconstruction, names.riemann, names.emf);
    Options<double> options{.energy_correction = trial % 4 < 2};
    if (trial % 2 == 0) options.floors = {1e-9, 1e-9};
    auto integrator = integrator_for(names, options);
    std::vector<Index> cells(1 + trial % 3);
    for (Index& count : cells) count = static_cast<Index>(random.between(1, 7));
    const Fields<double> state = integrator.make_fields(unit_box(cells));
    set_noise(state, ideal());
    const double strength = random.decades(6);
    for (int axis = 0; axis < 3; ++axis)
      for_each_index(state.grid.face_box(axis),
                     [&](Index3 at) { state.field[axis](at) *= strength; });
    set_fluid(state, ideal(), [&](Vector3 /*r*/) {
      return Fluid{
          random.decades(12), {random.signed_unit(), random.signed_unit(), 0}, random.decades(12)};
    });

    const Fields<double> start = copy_of(state);
    try {
      integrator.step(state, 0, integrator.stable_dt(state));
      CHECK_NOTHROW(integrator.check(state));
      ++completed;
    } catch (const UnphysicalState& error) {
      CHECK_FALSE(options.floors);
      CHECK(error.value() <= 0);
      CHECK(difference(state, start) == 0);
    }
  }
  CHECK(completed > trials / 2);
}

}  // namespace test
