// The Orszag-Tang vortex on whichever device Kokkos was built for.
#include <cmath>
#include <iostream>
#include <numbers>
#include <uct/device/adapters/kokkos.hpp>
#include <uct/device/integrator.hpp>

int main(int argc, char** argv) try {
  const Kokkos::ScopeGuard kokkos(argc, argv);
  const double length = 2 * std::numbers::pi;
  const uct::Grid grid({128, 128}, {0, 0}, {length, length});
  const uct::IdealGas gas(5.0 / 3);

  // Gas, reconstruction, Riemann solver and emf. RK2 and periodic boundaries are the defaults.
  uct::device::Integrator<uct::IdealGas, uct::Linear<>, uct::Hlld, uct::UctHlld> integrator(
      uct::device::KokkosSpace{}, gas);
  const uct::Fields<double> state = integrator.make_fields(grid);

  uct::set_field_from_potential(state, [](uct::Vector3 r) {
    return uct::Vector3{0, 0, std::cos(r.y) + std::cos(2 * r.x) / 2};
  });
  uct::set_fluid(state, gas, [](uct::Vector3 r) {
    return uct::Fluid{25.0 / 9, {-std::sin(r.y), std::sin(r.x), 0}, 5.0 / 3};
  });

  // Each step finds its own Δt, and is taken again with a shorter one if it fails.
  const double end = length;
  uct::Clock clock;
  const uct::StateView<double> on_gpu = integrator.upload(state);
  while (clock.time < end) integrator.step_towards(on_gpu, clock, end);
  integrator.download(on_gpu, state);

  std::cout << "central pressure " << state.primitive(gas, {64, 64}).p << '\n'
            << "magnetic energy  " << uct::totals(state).magnetic_energy << '\n'
            << "repaired cells   " << clock.repairs.total() << '\n'
            << "div B            " << uct::max_div_b(state) << '\n';
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
