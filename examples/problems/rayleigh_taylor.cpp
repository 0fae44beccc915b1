// Heavy gas rests on light gas, with gravity along −y and perhaps a field along the interface.
#include "problems/problem.hpp"

namespace run {
namespace {

constexpr double wavenumber = 2 * pi;

/// Chandrasekhar (1961), for incompressible fluids of great depth: the square of the growth rate.
double rate_squared(const Settings& s) {
  const double heavy = s["density-ratio"];
  return (s["gravity"] * wavenumber * (heavy - 1) - 2 * uct::square(wavenumber * s["field"])) /
         (heavy + 1);
}

Setup set_up_rayleigh_taylor(const Settings& s) {
  const double g = s["gravity"];
  const double heavy = s["density-ratio"];
  const double pressure = s["pressure"];
  const double amplitude = s["perturbation"];
  require(pressure > heavy * g, "the pressure must be above ", heavy * g,
          ", the weight of the heavy gas");
  const auto resting = [=](Vector3 r) {
    const double density = r.y > 0 ? heavy : 1;
    return Fluid{density, {}, pressure - density * g * r.y};
  };
  const auto mode = [](Vector3 r) {
    const double phase = wavenumber * r.x;
    return std::exp(-wavenumber * std::abs(r.y)) *
           Vector3{std::copysign(1, r.y) * std::sin(phase), std::cos(phase), 0};
  };
  const double rate = std::sqrt(std::abs(rate_squared(s)));
  const double e_folding = rate > 0 ? 1 / rate : 1;
  return {.lower = {0, -1, 0},
          .upper = {1, 1, 1},
          .boundaries = {{Boundary::periodic}, {Boundary::reflecting}},
          .gas = uct::IdealGas(s["gamma"]),
          .t_end = 12 * e_folding,
          .field = uniform_field({s["field"], 0, 0}),
          .fluid =
              [=](Vector3 r, Index3 /*cell*/) {
                Fluid fluid = resting(r);
                fluid.velocity = amplitude * mode(r);
                return fluid;
              },
          .measure =
              [=](const Probe& probe) {
                return Figures{{"mode_amplitude", 4 * wavenumber * probe.mean([&](const Cell& c) {
                                  return c.vy * mode(c.position).y;
                                })}};
              },
          // By then the decaying mode has gone, and the growing one is still small.
          .conclude =
              [=, grows = rate_squared(s) > 0](const History& history) {
                return Figures{{"growth_rate", history.growth_rate("mode_amplitude",
                                                                   2.5 * e_folding, 4 * e_folding)},
                               {"linear_growth_rate", grows ? rate : 0}};
              },
          .potential = [g](Vector3 r) { return g * r.y; },
          .equilibrium = resting};
}

}  // namespace

Problem rayleigh_taylor() {
  return {.name = "rayleigh-taylor",
          .description = "Heavy gas that rests on light gas, and falls through it",
          .defaults = {{"cells", Numbers{128, 256}}},
          .parameters =
              {gamma_option(1.4), number("gravity", 0.5, positive, "Acceleration along -y"),
               number("density-ratio", 2, positive, "Density above the interface; below, it is 1"),
               number("pressure", 5, positive, "Pressure at the interface"),
               number("field", 0, {}, "Field along x; with the defaults, 0.2 is stable"),
               number("perturbation", 1e-5, {}, "Amplitude of the velocity, of wavelength 1")},
          .setup = set_up_rayleigh_taylor};
}

}  // namespace run
