// The device stage in memory that the host cannot touch: its pages are open only during a launch.
#include <uct/device/diffusion.hpp>

#include "support/domains.hpp"
#include "support/guarded_memory.hpp"

namespace test {

TEST_CASE("A device stage touches the device's memory only within a launch") {
  const Domain domain = GENERATE(Domain{"box", unit_box({7, 4, 3}), {}}, domain_named("shell"));
  const auto potential = [](Vector3 r) { return r.x * r.y / 10; };
  const auto viscosity = [](const Primitive<double>& w, Vector3 /*r*/) { return w.rho / 100; };
  const Limits limits{.max_speed = 0.25};
  auto cpu = integrator_for(standard(), {.limits = limits, .potential = potential});
  const Fields<double> expected = cpu.make_fields(domain.grid, 1);
  set_rough(domain, expected);
  domain.sides(expected);

  GuardedMemory memory;
  const auto launch = [&](const Box& box, const auto& functor) {
    memory.on_device([&] { visit_shuffled(box, functor); });
  };
  const Grid grid = domain.grid.on_device([&]<class T>(std::span<const T> table) {
    T* placed = memory.allocate<T>(table.size());
    memory.on_device([&] { std::ranges::copy(table, placed); });
    return placed;
  });
  const device::Stage<IdealGas, Linear<>, Hlld, UctHlld> stage(ideal());
  const State state = make_state<double>(grid, {2, true, 1}, memory);
  const FluxView<double> fluxes = make_fluxes(state, memory);
  const View<double> marks = memory(grid.cell_box());
  const View<double> viscosities = memory(grid.cell_box(1));
  const CellDiffusivities<double> diffusivities{0.01, 0.01, viscosities};
  const std::size_t room =
      decltype(stage)::scratch_size(grid) + device::diffusion_scratch_size(grid);
  const device::Workspace<double> work{{memory.allocate<double>(room), room},
                                       memory.allocate<device::Report>(1)};
  memory.on_device([&] {
    *work.report = {};
    state.for_each_component([&](int n) { copy(expected[n], state[n], state.box(n, 2)); });
  });

  domain.sides.mark_walls(state);
  if (grid.is_uniform()) device::fill_periodic(launch, state);
  stage.find_signal_rate(launch, state, work, potential);
  device::sample_diffusivity(launch, ideal(), state, viscosity, viscosities, work);
  device::find_diffusion_rate(launch, diffusivities, state, work);
  device::Report report;
  memory.on_device([&] { report = *work.report; });
  const double dt = device::stable_dt(report, grid);
  stage.compute_fluxes(launch, state, fluxes, work);
  stage.mark_failing_cells(launch, fluxes, state, state, dt, 1, marks, work, potential);
  stage.correct_fluxes(launch, state, marks, fluxes);
  device::add_diffusion(launch, diffusivities, state, fluxes, work);
  stage.apply_fluxes(launch, fluxes, state, state, state, dt, 1, potential);
  stage.apply_limits(launch, state, limits, marks);

  const Fluxes<double> own(expected);
  cpu.compute_fluxes(expected, own);
  DiffusiveFluxes<double>(ideal(), {0.01, 0.01, viscosity}).add(expected, own);
  cpu.apply_fluxes(own, expected, dt);
  cpu.apply_limits(expected);
  memory.on_device([&] { CHECK(difference(state, expected) == 0); });
}

}  // namespace test
