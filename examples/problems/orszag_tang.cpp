// In 3D the flow is modulated along z, after Helzel, Rossmanith & Taetz (2011).
#include "problems/problem.hpp"

namespace run {
namespace {

/// The peak pressure near the centre over the mean: above 2, a magnetic island has formed. The
/// paper prints the window as 0.4π to 0.6π, but its table is for 0.4 to 0.6 of the box.
Figures island_pressure(const Probe& probe) {
  const auto central = [](double x) { return std::abs(x - pi) < 0.2 * pi; };
  const double peak = probe.maximum(
      [&](const Cell& c) { return central(c.position.x) && central(c.position.y) ? c.p : 0; });
  return {{"mu_p", peak / probe.mean([](const Cell& c) { return c.p; })}};
}

Setup set_up_orszag_tang(const Settings& s) {
  const double modulation = s["modulation"];
  return {.lower = {0, 0, 0},
          .upper = {2 * pi, 2 * pi, 2 * pi},
          .gas = uct::IdealGas(s["gamma"]),
          .t_end = 2 * pi,
          .field = curl_of(
              [](Vector3 r) { return Vector3{0, 0, std::cos(r.y) + std::cos(2 * r.x) / 2}; }),
          .fluid =
              [=](Vector3 r, Index3 /*cell*/) {
                const double vz = modulation * std::sin(r.z);
                return Fluid{
                    25.0 / 9, {-(1 + vz) * std::sin(r.y), (1 + vz) * std::sin(r.x), vz}, 5.0 / 3};
              },
          .measure = island_pressure};
}

}  // namespace

Problem orszag_tang() {
  return {.name = "orszag-tang",
          .description = "A vortex that steepens into shocks and a tearing current sheet",
          .defaults = {{"cells", Numbers{128, 128}}, {"picture", "pressure"}},
          .parameters = {gamma_option(5.0 / 3),
                         number("modulation", 0.2, {}, "Amplitude of the variation along z, in 3D")
                             .idle_if(grid_of(2))},
          .setup = set_up_orszag_tang};
}

}  // namespace run
