// Hot plasma cools by bremsstrahlung, in cgs units.
#include <cmath>
#include <cstdio>
#include <uct/uct.hpp>

int main() {
  const double proton = 1.67e-24;
  const double boltzmann = 1.38e-16;
  const double kelvin = 0.6 * proton / boltzmann;  // T = kelvin p/ρ
  uct::Options<double> options;
  options.cooling = uct::Cooling{.temperatures = {1e6, 1e8},  // Λ = 2e-27 √T
                                 .rates = {2e-24, 2e-23},
                                 .temperature_unit = kelvin,
                                 .scale = 1 / (proton * proton)};  // the loss is n² Λ

  const uct::IdealGas gas(5.0 / 3);
  uct::CTIntegrator<uct::IdealGas, uct::Linear<>, uct::Hlld, uct::UctHlld> integrator(gas, options);
  const uct::Fields<double> state = integrator.make_fields(uct::Grid({8}, {0}, {3e22}));
  const double rho = proton;
  uct::set_fluid(state, gas, [&](uct::Vector3) { return uct::Fluid{rho, {}, rho * 1e8 / kelvin}; });

  const double energy = uct::totals(state).energy;
  const double cooling_time = 1.5 * boltzmann * 1e8 / 0.6 / 2e-23;
  const uct::Repairs done = integrator.advance(state, 0, cooling_time);
  std::printf("After one cooling time, T is %.4e K, and %.4f of the energy has been radiated.\n",
              kelvin * state.primitive(gas, {0}).p / rho, done.energy_radiated / energy);
  return 0;
}
