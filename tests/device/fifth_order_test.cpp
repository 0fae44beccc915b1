// Fifth order on a device beside a CPU, from the same options.
#include "support/fifth_order.hpp"

#include "device/device_run.hpp"
#include "support/domains.hpp"

namespace test {

TEST_CASE("At fifth order, whole steps on a device match a CPU's bit for bit", "[device]") {
  using enum Boundary;
  const std::vector<Index> cells =
      GENERATE(std::vector<Index>{12}, std::vector<Index>{9, 8}, std::vector<Index>{6, 7, 5});
  const int variant = GENERATE(0, 1, 2);
  CAPTURE(cells, variant);
  Options<double> options{.warn = {}, .order = 5};
  if (variant > 0) {
    options.boundary = mixed_sides(diode, {reflecting, no_slip});
    options.potential = [](Vector3 r) { return r.x * r.x / 2 + r.y / 5; };
    options.mass_fractions = 2;
    options.limits.max_speed = 20;
  }
  if (variant == 1) options = with({0.01, 0.02, 0.003}, options);
  auto cpu = fifth_order(options);
  const Fields<double> expected = cpu.make_fields(unit_box(cells), 3);
  set_noise(expected, ideal());
  cpu.fill_ghosts(expected);
  if (variant == 2)
    set_fluid(expected, ideal(),
              [](Vector3 r) { return Fluid{1, {30 * std::sin(2 * pi * r.x), 0, 0}, 0.01}; });
  share_density(expected);

  const TestDevice device = test_device();
  FifthOrderOnDevice integrator = device.at_fifth_order(ideal(), options);
  const State state = integrator.upload(expected);
  Clock clock;
  Clock on_cpu;
  while (clock.steps < 3) {
    integrator.step_towards(state, clock, huge<double>);
    cpu.step_towards(expected, on_cpu, huge<double>);
  }
  const Fields<double> result = integrator.make_fields(expected.grid, 3);
  integrator.download(state, result);
  const double slack = device.has_host_functions || clock.repairs.pressure_repair == 0 ? 0 : 1e-9;
  CHECK(difference(result, expected) <= slack);
  CHECK(gap(result.primitive(ideal(), {}), expected.primitive(ideal(), {})) <= slack);
  CHECK(clock.repairs.total() == on_cpu.repairs.total());
  CHECK((clock.repairs.first_order > 0) == (variant == 2));
}

}  // namespace test
