// Built with -ffast-math, under which a compiler assumes that there is no NaN and no infinity.
#include <bit>
#include <uct/device/stage.hpp>
#include <uct/uct.hpp>

#include "support/catch.hpp"

namespace test {
namespace {

using namespace uct;

double from_bits(std::uint64_t bits) {
  const volatile std::uint64_t opaque = bits;
  return std::bit_cast<double>(std::uint64_t{opaque});
}

}  // namespace

TEST_CASE("Under fast math, what is not finite is named and never floored") {
  const double value = from_bits(
      GENERATE(0x7ff8000000000000, 0xfff8000000000000, 0x7ff0000000000000, 0xfff0000000000000));
  const int n = GENERATE(range(0, 9));
  CAPTURE(value, n);
  const IdealGas gas(1.4);
  const auto spoil = [&](const Stage<double>& stage) { stage.output[n](9, 2) = value; };
  CTIntegrator<IdealGas, Linear<>, Hll, Arithmetic> integrator(
      gas, {.source = spoil, .floors = Floors{1e-6, 1e-6}});
  const Fields<double> state = integrator.make_fields(Grid({20, 4}, {0, 0}, {1, 1}), 1);
  set_fluid(state, gas, [](Vector3 r) { return Fluid{1 + r.x, {1, 2, 3}, 1}; });
  const auto names_it = says(component::name(n) + " is ");
  CHECK_THROWS_WITH(integrator.step(state, 0, 1e-3), names_it);

  state[n](9, 2) = value;
  CHECK_THROWS_WITH(integrator.check(state), names_it);
  Boundaries{}(state);
  CHECK_THROWS_WITH(integrator.compute_fluxes(state, {}), names_it);
  if (n == component::scalar(0)) return;
  device::Report report;
  for_each_index(state.grid.cell_box(), device::SignalRate<IdealGas, double>(gas, state, &report));
  CHECK_THROWS_WITH(device::require_healthy(report, state.grid), names_it);
}

TEST_CASE("Under fast math, non-finite arguments are refused, and an admissible run goes on") {
  const double value = from_bits(GENERATE(0x7ff8000000000000, 0x7ff0000000000000));
  const IdealGas gas(1.4);
  using Simple = CTIntegrator<IdealGas, Linear<>, Hll, Arithmetic>;
  CHECK_THROWS_WITH(IdealGas(value), says("gamma"));
  CHECK_THROWS_WITH(Grid({4}, {0}, {value}), says("finite bounds"));
  CHECK_THROWS_WITH(Simple(gas, {.cfl = value}), says("CFL number"));
  Simple integrator(gas);
  const Fields<double> state = integrator.make_fields(Grid({20, 4}, {0, 0}, {1, 1}));
  set_fluid(state, gas, [](Vector3 r) { return Fluid{1 + r.x, {1, 2, 3}, 1}; });
  CHECK_THROWS_WITH(integrator.step(state, 0, value), says("time step must be finite"));
  CHECK(integrator.advance(state, 0, 0.1).total() == 0);
  CHECK(std::abs(totals(state).mass - 1.5) < 1e-14);
}

}  // namespace test
