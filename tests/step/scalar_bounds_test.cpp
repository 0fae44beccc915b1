#include "support/grids.hpp"

namespace test {
namespace {

/// Calls `check` after each step.
template <class Engine, class Check>
Repairs watch(Engine& engine, const State& state, double end, const Check& check) {
  Clock clock;
  while (clock.time < end) {
    engine.step_towards(state, clock, end);
    check();
  }
  return clock.repairs;
}

/// Runs a dye of 0 or 1, which must stay between the two and keep its mass.
template <class Engine>
Repairs check_dye(Engine& engine, const State& state, double end) {
  set_dye(state, [](Vector3 r) { return std::sin(7 * r.x + 3 * r.y + 5 * r.z) > 0.3 ? 1 : 0; });
  const double before = dye_mass(state);
  double worst = 0;
  const Repairs repairs =
      watch(engine, state, end, [&] { worst = std::max(worst, dye_excess(state)); });
  CHECK(worst < 1e-13);
  CHECK_THAT(dye_mass(state) / before, near(1, 1e-13));
  return repairs;
}

}  // namespace

TEST_CASE("A dye keeps its bounds in a hypersonic stream, and leaves the gas alone") {
  const std::string reconstruction = GENERATE(from_range(run::names_of(run::Part::reconstruction)));
  const std::vector<Index> cells =
      GENERATE(std::vector<Index>{40}, std::vector<Index>{14, 12}, std::vector<Index>{7, 6, 5});
  const Stepper stepper = GENERATE(Stepper::rk2, Stepper::rk3, Stepper::vl2, Stepper::hancock);
  if (stepper == Stepper::hancock && !reconstruction.starts_with("plm")) return;
  CAPTURE(reconstruction, cells);
  const IsothermalGas gas(1);
  auto integrator = integrator_for({reconstruction, "hlld", "uct-hlld"}, {.stepper = stepper}, gas);
  const Fields<double> dyed = integrator.make_fields(unit_box(cells), 1);
  const Fields<double> plain = integrator.make_fields(dyed.grid);
  for (const State* state : {&dyed, &plain})
    set_fluid(*state, gas,
              [](Vector3 r) { return Fluid{2 + std::sin(2 * pi * r.x) / 4, {30, -20, 10}}; });
  CHECK(check_dye(integrator, dyed, 0.01).total() == 0);
  integrator.advance(plain, 0, 0.01);
  CHECK(difference(plain, dyed) == 0);
}

TEST_CASE("A dye keeps its bounds through repairs, and is bitwise identical on any threads") {
  const std::string reconstruction = GENERATE("plm-mc", "ppm", "wenoz", "mp5");
  CAPTURE(reconstruction);
  const auto run_on = [&](int count) {
    const Threads threads(count);
    auto integrator = integrator_for({reconstruction, "hlld", "uct-hlld"});
    Fields<double> state = integrator.make_fields(unit_box({48, 48}), 1);
    set_noise(state, ideal());
    set_fluid(state, ideal(), [](Vector3 r) {
      return Fluid{
          r.x < r.y ? 100 : 1.0, {20 * std::sin(2 * pi * r.x), 20 * std::cos(2 * pi * r.y), 0}, 1};
    });
    CHECK(check_dye(integrator, state, 0.01).first_order > 0);
    return state;
  };
  CHECK(difference(run_on(1), run_on(3)) == 0);
}

TEST_CASE("A smooth scalar stays second order at the full Courant number") {
  const std::string reconstruction = GENERATE("plm-mc", "ppm", "wenoz", "mp5");
  const Stepper stepper = GENERATE(Stepper::rk2, Stepper::rk3, Stepper::vl2, Stepper::hancock);
  if (stepper == Stepper::hancock && !reconstruction.starts_with("plm")) return;
  CAPTURE(reconstruction);
  const IsothermalGas gas(1);
  const auto profile = [](Vector3 r) { return square(std::sin(pi * r.x)); };
  const auto error = [&](Index cells) {
    auto integrator =
        integrator_for({reconstruction, "hlld", "uct-hlld"}, {.stepper = stepper}, gas);
    const Fields<double> state = integrator.make_fields(unit_box({cells}), 1);
    set_fluid(state, gas, [](Vector3 /*r*/) { return Fluid{1, {50, 0, 0}}; });
    set_dye(state, profile);
    integrator.advance(state, 0, 1.0 / 50);
    double sum = 0;
    for (Index i = 0; i < cells; ++i)
      sum += gap(state.scalars[0](i), profile(state.grid.cell_centre({i})));
    return sum / static_cast<double>(cells);
  };
  CHECK(std::log2(error(128) / error(512)) / 2 > 1.8);
}

TEST_CASE("A source may take a scalar beyond its first bounds") {
  const auto produce = [](const Stage<double>& stage) { stage.output.scalars[0](0) += stage.dt; };
  auto integrator = integrator_for(standard(), {.source = produce});
  const Fields<double> state = integrator.make_fields(unit_box({1}), 1);
  set_fluid(state, ideal(), [](Vector3 /*r*/) { return Fluid{}; });
  CHECK(integrator.advance(state, 0, 3).upwind_scalars == 0);
  CHECK_THAT(state.scalars[0](0), near(3, 1e-14));
}

TEST_CASE("A dye keeps its bounds in a shearing box") {
  const std::string reconstruction = GENERATE("plm-mc", "ppm", "wenoz", "mp5");
  const std::vector<Index> cells =
      GENERATE(std::vector<Index>{32, 32}, std::vector<Index>{5, 12, 3});
  CAPTURE(reconstruction, cells);
  for_both_gases([&](const auto& eos) {
    ShearingBox<double> box(run::named_scheme(eos, {reconstruction, "hlld", "uct-hlld"}),
                            Grid(cells, {-2, -2, -2}, {2, 2, 2}), {}, {}, {}, 1);
    const Fields<double> state = box.make_fields();
    set_fluid(state, eos,
              [](Vector3 r) { return Fluid{5.5 + 4.5 * std::sin(pi * r.y / 2), {0.3, 0, 0}, 3}; });
    check_dye(box, state, 3);
  });
}

TEST_CASE("The orbital shift carries a smooth scalar at second order") {
  const auto profile = [](Vector3 r) { return 2 + std::cos(2 * pi * r.y); };
  const auto error = [&](Index cells) {
    const Fields<double> state(Grid({3, cells}, {0, 0}, {1, 1}), {0, false, 1});
    const Fields<double> shifted = copy_of(state);
    set_fluid(state, IsothermalGas(1), [](Vector3 r) { return Fluid{2 + std::sin(2 * pi * r.y)}; });
    set_dye(state, profile);
    OrbitalAdvection<double> advect({});
    for (Index n = 0; n < cells; ++n) {
      advect(state, shifted, 1 / static_cast<double>(cells));
      copy_interior<double>(shifted, state);
    }
    double sum = 0;
    for_each_index(state.grid.cell_box(), [&](Index3 cell) {
      const Vector3 r = state.grid.cell_centre(cell);
      sum += gap(state.scalars[0](cell) / state.density(cell), profile({0, r.y + 1.5 * r.x}));
    });
    return sum / static_cast<double>(cells);
  };
  CHECK(std::log2(error(64) / error(128)) > 1.8);
}

}  // namespace test
