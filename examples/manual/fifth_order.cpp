// The error of an oblique Alfvén wave after one period, at second order and at fifth.
#include <cmath>
#include <cstdio>
#include <numbers>
#include <uct/uct.hpp>

double error_of(int order, uct::Index cells) {
  using std::numbers::pi, std::numbers::sqrt2;
  const uct::IdealGas gas(5.0 / 3);
  uct::CTIntegrator<uct::IdealGas, uct::Mp5, uct::Hlld, uct::UctHlld> integrator(
      gas, {.stepper = uct::Stepper::rk4, .order = order});
  const uct::Fields<double> state =
      integrator.make_fields(uct::Grid({cells, cells}, {0, 0}, {1, 1}));

  const auto wave = [](uct::Vector3 r) {
    const double phase = 2 * pi * (r.x + r.y);
    return 0.1 * uct::Vector3{-std::sin(phase) / sqrt2, std::sin(phase) / sqrt2, std::cos(phase)};
  };
  const auto potential = [&](uct::Vector3 r) { return 1 / (2 * pi * sqrt2) * wave(r); };
  uct::set_field_from_potential(state, potential, {1 / sqrt2, 1 / sqrt2, 0});
  uct::set_fluid(state, gas, [&](uct::Vector3 r) { return uct::Fluid{1, wave(r), 2}; });

  integrator.advance(state, 0, 1 / sqrt2);
  double error = 0;
  uct::for_each_index(state.grid.cell_box(), [&](uct::Index3 cell) {
    error += std::abs(state.primitive(gas, cell).vy - wave(state.grid.cell_centre(cell)).y);
  });
  return error / static_cast<double>(cells * cells);
}

int main() {
  for (const int order : {2, 5})
    std::printf("order %d: %.1e on 16 cells, %.1e on 32\n", order, error_of(order, 16),
                error_of(order, 32));
  return 0;
}
