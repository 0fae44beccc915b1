// The predictors of the device stage are bitwise identical to the CPU's.
#include "support/domains.hpp"
#include "support/host.hpp"

namespace test {
namespace {

const auto hill = [](Vector3 r) { return r.x * r.x + r.y - r.y * r.z; };

/// One step of `cpu` by whole steps, and the same by `take_step` on a copy with exact arrays.
void check_predicted_step(Integrator<double> cpu, const Domain& domain,
                          const std::function<void(const State&)>& set,
                          const std::function<void(const State&, const State&,
                                                   const FluxView<double>&, double)>& take_step) {
  const Grid grid = domain.grid.on_device([](auto table) { return table.data(); });
  const Fields<double> expected = cpu.make_fields(grid, 2);
  set(expected);
  Exact<double> memory;
  const Layout layout{cpu.ghosts(), !expected.energy.empty(), 2};
  const State state = make_state<double>(grid, layout, memory);
  copy_interior<double>(expected, state);
  const double dt = cpu.stable_dt(expected);
  cpu.fill_ghosts(state);
  take_step(state, make_state<double>(grid, layout, memory), make_fluxes(state, memory), dt);
  const Repairs repairs = cpu.step(expected, 0, dt).repairs;
  REQUIRE(repairs.total() + repairs.upwind_scalars == 0);
  CHECK(difference(state, expected) == 0);
}

/// In one sweep and in two.
template <class Solver, class Emf, class Eos, class... Potential>
void check_hancock(const Eos& eos, const Names& names, const Domain& domain,
                   const std::function<void(const State&)>& set, const Potential&... potential) {
  CAPTURE(domain.name, names.riemann, names.emf, domain.grid.dimensions());
  const device::Stage<Eos, Linear<>, Solver, Emf> stage(eos, Stepper::hancock);
  OwnedWorkspace<double> work(stage.scratch_size(domain.grid, Stepper::hancock));
  const Options<double> options{.stepper = Stepper::hancock,
                                .boundary = domain.sides,
                                .warn = {},
                                .potential = {potential...}};
  for (const bool in_two : {false, true}) {
    check_predicted_step(
        integrator_for(names, in_two ? with_idle_source(options) : options, eos), domain, set,
        [&](const State& state, const State& half, const FluxView<double>& fluxes, double dt) {
          stage.predict(Shuffled{}, state, half, dt, work, potential...);
          if (in_two) {
            domain.sides(half);
            stage.compute_fluxes(Shuffled{}, state, half, fluxes, dt, work);
          } else {
            stage.compute_fluxes(Shuffled{}, state, fluxes, dt, work, potential...);
          }
          stage.apply_fluxes(Shuffled{}, fluxes, half, state, state, dt, potential...);
        });
  }
  device::require_healthy(work.report, domain.grid);
}

}  // namespace

TEST_CASE("On a device, Hancock's step is bitwise identical to the CPU's for each kind of emf") {
  std::vector<Index> cells{7, 4, 3};
  cells.resize(GENERATE(1, 2, 3));
  const Domain box{"box", unit_box(cells),
                   Boundaries({GENERATE(Boundary::periodic, Boundary::reflecting)}, {}, {})};
  const IsothermalGas isothermal(1.1);
  const auto set = [&](const State& state) {
    state.energy.empty() ? set_noise(state, isothermal) : set_noise(state, ideal());
  };
  check_hancock<Hlld, UctHlld>(ideal(), standard(), box, set, hill);
  check_hancock<Lhlld, CtContact>(ideal(), {"plm-mc", "lhlld", "ct-contact"}, box, set);
  check_hancock<Lhlld, CtFlux>(isothermal, {"plm-mc", "lhlld", "ct-flux"}, box, set);
  check_hancock<Roe, UctRoe<>>(isothermal, {"plm-mc", "roe", "uct-roe"}, box, set);
}

TEST_CASE("On a device, Hancock's step is bitwise identical to the CPU's on every kind of grid") {
  for (const Domain& domain : all_domains())
    check_hancock<Hlld, UctHlld>(
        ideal(), standard(), domain, [&](const State& state) { set_rough(domain, state); }, hill);
}

TEST_CASE("On a device, VL2 under gravity is bitwise identical to the CPU's") {
  const Domain& shell = domain_named("shell");
  const device::Stage<IdealGas, Linear<>, Hlld, UctHlld> stage(ideal(), Stepper::vl2);
  OwnedWorkspace<double> work(stage.scratch_size(shell.grid));
  check_predicted_step(
      integrator_for(standard(),
                     {.stepper = Stepper::vl2, .boundary = shell.sides, .potential = hill}),
      shell, [&](const State& state) { set_rough(shell, state); },
      [&](const State& state, const State& half, const FluxView<double>& fluxes, double dt) {
        stage.compute_first_order_fluxes(Shuffled{}, state, fluxes, work);
        stage.apply_fluxes(Shuffled{}, fluxes, state, state, half, dt / 2, hill);
        shell.sides(half);
        stage.compute_fluxes(Shuffled{}, half, fluxes, work);
        stage.apply_fluxes(Shuffled{}, fluxes, half, state, state, dt, hill);
      });
}

}  // namespace test
