// Rules that a device stage shares with a CPU.
#include <uct/device/diffusion.hpp>

#include "support/domains.hpp"
#include "support/host.hpp"

namespace test {

TEST_CASE("The limits on a device report the mass and energy that they add") {
  const Domain& domain = domain_named("shell");
  const Fields<double> state(domain.grid.on_device([](auto table) { return table.data(); }), {2});
  set_rough(domain, state);
  const Totals before = totals(state);
  const Fields<double> counts(domain.grid, {});
  device::Stage<IdealGas, Linear<>, Hlld, UctHlld>(ideal()).apply_limits(
      Shuffled{}, state, {.min_density = 1, .min_pressure = 1}, counts.momentum[0], counts.density,
      counts.energy);
  double mass = 0;
  double energy = 0;
  for_each_index(domain.grid.cell_box(), [&](Index3 cell) {
    mass += counts.density(cell);
    energy += counts.energy(cell);
  });
  CHECK(mass > 1e-3 * before.mass);
  CHECK_THAT(mass, near(totals(state).mass - before.mass, 1e-14 * before.mass));
  CHECK_THAT(energy, near(totals(state).energy - before.energy, 1e-14 * before.energy));
}

TEST_CASE("On a device too, a cell that RKL2 has overshot keeps its diffusivity") {
  const Fields<double> state(unit_box({6, 5}), {2});
  set_noise(state, ideal());
  Boundaries{}(state);
  const Fields<double> values(state.grid, {1});
  OwnedWorkspace<double> work(0);
  const auto sample = [&] {
    const auto spitzer = [](const Primitive<double>& w, Vector3 /*r*/) {
      return std::pow(w.rho / w.p, 1.5);
    };
    device::sample_diffusivity<Shuffled, IdealGas, double>({}, ideal(), state, spitzer,
                                                           values.density, work);
  };
  const Primitive<double> before = state.primitive(ideal(), {2, 3});
  sample();
  state.energy(2, 3) = 0;
  sample();
  CHECK(values.density(2, 3) == std::pow(before.rho / before.p, 1.5));
  CHECK(work.report.fault == 0);
}

}  // namespace test
