// The device stage is bitwise identical to the CPU's, under a launcher with a shuffled order.
#include <uct/device/stage.hpp>

#include "support/domains.hpp"
#include "support/grids.hpp"
#include "support/host.hpp"

namespace test {
namespace {

constexpr std::array all_dimensions{1, 2, 3};

Grid small_grid(int dimensions) {
  std::vector<Index> cells{7, 4, 3};
  cells.resize(dimensions);
  return unit_box(cells);
}

/// Compares one whole step on the CPU and on the device.
template <Precision Real>
void check_step(Integrator<Real> cpu, const Grid& grid, const DeviceCalls<Real>& stage) {
  const Fields<Real> expected = cpu.make_fields(grid, 2);
  stage.set(expected);
  Exact<Real> memory;
  const Layout layout{cpu.ghosts(), !expected.energy.empty(), 2};
  const StateView<Real> base = make_state<Real>(grid, layout, memory);
  const StateView<Real> next = make_state<Real>(grid, layout, memory);
  const FluxView<Real> fluxes = make_fluxes(base, memory);
  copy_interior<Real>(expected, base);

  const double dt = stage.stable_dt(base);
  CHECK(dt == cpu.stable_dt(expected));
  const StateView<Real>* input = &base;
  for (const RungeKuttaStage& each : stages(cpu.options().stepper)) {
    if (cpu.options().boundary.template target<Boundaries>()[0][0].low == Boundary::periodic) {
      device::fill_periodic(Shuffled{}, *input);
    } else {
      cpu.options().boundary(*input, 0);
    }
    stage.compute(*input, fluxes);
    stage.apply(fluxes, *input, base, next, dt, each.weight);
    input = &next;
  }
  const Repairs repairs = cpu.step(expected, 0, dt).repairs;
  REQUIRE(repairs.total() + repairs.upwind_scalars == 0);
  int different = 0;
  next.for_each_component([&](int n) {
    for_each_index(next.box(n),
                   [&](Index3 at) { different += next[n](at) == expected[n](at) ? 0 : 1; });
  });
  CHECK(different == 0);
}

template <Precision Real = double, class Eos, class R, class Solver, class Emf>
void check_policies(const Eos& eos, const Names& names, R /*reconstructor*/, Solver solver, Emf emf,
                    const Options<Real>& options = {}) {
  const device::Stage<Eos, R, Solver, Emf, Real> stage(eos, options.stepper, {{}, solver, emf});
  for (const int dimensions : all_dimensions) {
    CAPTURE(names.reconstruction, names.riemann, names.emf, Eos::has_energy, dimensions);
    check_step(Integrator<Real>(run::named_scheme<Real>(eos, names), options),
               small_grid(dimensions), calls_of<Real>(stage, eos));
  }
}

using Standard = device::Stage<IdealGas, Linear<>, Hlld, UctHlld>;

}  // namespace

TEST_CASE("On a device, every emf and solver is bitwise identical to the CPU, for both gases") {
  const auto check_gas = [](const auto& eos) {
    run::for_each_emf([&](const char* name, auto emf) {
      check_policies(eos, standard(name), Linear<>{}, Hlld{}, emf);
    });
    run::for_each_solver([&](const char* name, auto solver) {
      check_policies(eos, {"plm-mc", name, "uct-hlld"}, Linear<>{}, solver, UctHlld{});
    });
  };
  check_gas(ideal());
  check_gas(IsothermalGas(1.1));
}

TEST_CASE("On a device, every reconstruction is bitwise identical to the CPU, for both steppers") {
  const Stepper stepper = GENERATE(Stepper::rk2, Stepper::rk3);
  run::for_each_reconstructor([&](const char* name, auto reconstructor) {
    check_policies(ideal(), {name, "hll", "uct-hll"}, reconstructor, Hll{}, UctHll{},
                   Options<double>{.stepper = stepper});
  });
}

TEST_CASE("On a device, emfs that need LHLLD's flux are bitwise identical to the CPU") {
  check_policies(ideal(), {"plm-mc", "lhlld", "ct-contact"}, Linear<>{}, Lhlld{}, CtContact{});
  check_policies(ideal(), {"plm-mc", "lhlld", "ct-flux"}, Linear<>{}, Lhlld{}, CtFlux{});
}

TEST_CASE("On a device, single precision and threaded walls are bitwise identical to the CPU") {
  check_policies<float>(ideal(), standard(), Linear<>{}, Hlld{}, UctHlld{});
  check_policies(ideal(), standard(), Linear<>{}, Hlld{}, UctHlld{},
                 Options<double>{.boundary = Boundaries(Boundary::reflecting)});
}

TEST_CASE("On a device, every kind of grid is bitwise identical to the CPU") {
  for (const Domain& domain : all_domains()) {
    CAPTURE(domain.name);
    std::deque<std::vector<double>> doubles;
    std::deque<std::vector<float>> floats;
    const Grid grid = domain.grid.on_device([&]<class T>(std::span<const T> table) {
      return std::get<std::deque<std::vector<T>>&>(std::tie(doubles, floats))
          .emplace_back(table.begin(), table.end())
          .data();
    });
    const auto check = [&](const Names& names, const auto& stage) {
      DeviceCalls<double> calls = calls_of<double>(stage, ideal());
      calls.set = [&](const State& state) { set_rough(domain, state); };
      check_step(integrator_for(names, {.boundary = domain.sides}), grid, calls);
    };
    check(standard(), Standard(ideal()));
    check({"mp5", "hll", "uct-hll"}, device::Stage<IdealGas, Mp5, Hll, UctHll>(ideal()));
  }
  const Fields<double> unplaced(domain_named("disc").grid, Standard::layout());
  CHECK_THROWS_WITH(calls_of<double>(Standard(ideal()), ideal()).stable_dt(unplaced),
                    says("Grid::on_device"));
}

TEST_CASE("On a device, gravity, FOFC, floors and ceilings are bitwise identical to the CPU") {
  const Domain& shell = domain_named("shell");
  const auto potential = [](Vector3 r) { return -10 / r.x + r.y * r.z / 16; };
  const Limits limits{.min_density = 0.9, .min_pressure = 0.9, .max_speed = 0.25};
  auto cpu = integrator_for(standard(), {.limits = limits, .potential = potential});
  const Fields<double> expected =
      cpu.make_fields(shell.grid.on_device([](auto table) { return table.data(); }), 1);
  set_rough(shell, expected);
  const Fields<double> state = copy_of(expected);
  const Fields<double> marks(state.grid, {});
  const Fields<double> device_marks(state.grid, {});
  const Fluxes<double> fluxes(state);
  const Standard stage(ideal());
  OwnedWorkspace<double> work(Standard::scratch_size(state.grid));
  constexpr double too_long = 0.15;

  shell.sides(expected);
  cpu.compute_fluxes(expected, fluxes);
  CHECK(cpu.mark_failing_cells(fluxes, expected, expected, too_long, 1, marks.density).fresh > 0);
  const Fields<double> weightless(state.grid, {});
  integrator_for(standard())
      .mark_failing_cells(fluxes, expected, expected, too_long, 1, weightless.density);
  REQUIRE(difference(weightless, marks) == 1);
  cpu.correct_fluxes(expected, marks.density, fluxes);
  cpu.apply_fluxes(fluxes, expected, 1e-3);
  CHECK(max_div_b(expected) < 1e-15);
  const Repairs repairs = cpu.apply_limits(expected);

  shell.sides(state);
  stage.compute_fluxes(Shuffled{}, state, fluxes, work);
  stage.mark_failing_cells(Shuffled{}, fluxes, state, state, too_long, 1, device_marks.density,
                           work, potential);
  CHECK(difference(device_marks, marks) == 0);
  stage.correct_fluxes(Shuffled{}, state, device_marks.density, fluxes);
  stage.apply_fluxes(Shuffled{}, fluxes, state, state, state, 1e-3, 1, potential);
  stage.apply_limits(Shuffled{}, state, limits, device_marks.energy);
  CHECK(difference(state, expected) == 0);
  double changed = 0;
  for_each_index(state.grid.cell_box(), [&](Index3 cell) { changed += device_marks.energy(cell); });
  CHECK((changed >= repairs.speed_limit && changed <= repairs.total() && repairs.speed_limit > 0));
}

TEST_CASE("On a device, the free-fall time limits the step of cold gas") {
  const Fields<double> state(unit_box({8, 8}), Standard::layout());
  set_fluid(state, ideal(), [](Vector3 /*r*/) { return Fluid{2, {}, 1e-6}; });
  OwnedWorkspace<double> work(Standard::scratch_size(state.grid));
  Standard(ideal()).find_signal_rate(Shuffled{}, state, work,
                                     [](Vector3 r) { return 3 * r.x - 2 * r.y; });
  CHECK_THAT(device::stable_dt(work.report, state.grid), near(0.8 / std::sqrt(5.0 * 8), 1e-15));
}

TEST_CASE("The signal rate on a device is correct with more cells than partial maxima") {
  const Fields<double> state(unit_box({600, 450}), {0, false});
  for_each_index(state.grid.cell_box(), [&](Index3 cell) { state.density(cell) = 1; });
  state.momentum[1](598, 449) = 7;
  const IsothermalGas gas(1);
  const device::Stage<IsothermalGas, Constant, Hll, Arithmetic> stage(gas);
  CHECK_THAT(calls_of<double>(stage, gas).stable_dt(state), near(0.8 / (600 + 8 * 450), 1e-18));
}

TEST_CASE("A device reports the cell and the variable at fault") {
  const auto [n, value, cause] =
      GENERATE(std::tuple{component::density, -1.0, "density is not positive"},
               std::tuple{component::density, std::nan(""), "density is not positive"},
               std::tuple{component::energy, 0.0, "pressure is not positive"},
               std::tuple{component::momentum(1), std::nan(""), "momentum_y is not finite"},
               std::tuple{component::scalar(0), std::nan(""), "a scalar is not finite"});
  const Fields<double> state(unit_box({20, 9}).block({{10, 0, 0}, {20, 9, 1}}),
                             Standard::layout(1));
  set_noise(state, ideal());
  Boundaries{}(state);
  state[n](-2, 10) = value;
  std::vector<double> scratch(Standard::scratch_size(state.grid));
  device::Report report;
  Standard(ideal()).compute_fluxes(Shuffled{}, state, Fluxes<double>(state), {scratch, &report});
  CHECK(device::faulty_cell(report, state.grid) == Index3{-2, 10});
  CHECK_THROWS_WITH(device::stable_dt(report, state.grid), says(cause) && says("cell (8, 10, 0)"));
}

TEST_CASE("A device stage refuses what it cannot use, before it launches anything") {
  const Standard stage(ideal());
  const Fields<double> state(unit_box({6, 5}), Standard::layout());
  Fluxes<double> fluxes(state);
  std::vector<double> scratch(Standard::scratch_size(state.grid));
  device::Report report;
  const auto never = [](const Box& /*box*/, const auto& /*functor*/) { FAIL("launched"); };
  CHECK_THROWS_WITH(
      stage.compute_fluxes(never, state, fluxes, {std::span(scratch).subspan(1), &report}),
      says("the scratch holds"));
  CHECK_THROWS_WITH(stage.compute_fluxes(never, state, fluxes, {scratch}), says("needs a report"));
  CHECK_THROWS_WITH(
      stage.compute_fluxes(never, Fields<double>(state.grid, {1}), fluxes, {scratch, &report}),
      says("too few ghosts"));
  CHECK_THROWS_WITH(device::stable_dt(report, state.grid), says("call find_signal_rate"));
  fluxes.edge[2] = fluxes.face[0].density;
  CHECK_THROWS_WITH(stage.compute_fluxes(never, state, fluxes, {scratch, &report}),
                    says("too small"));
  CHECK_THROWS_WITH(stage.apply_fluxes(never, fluxes, state, state, state, 1, 1),
                    says("too small"));
}

}  // namespace test
