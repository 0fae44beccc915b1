// A Harris sheet, Bx = tanh y, in an isothermal gas between conducting walls. Its half width and
// the Alfvén speed far from it are 1, so the Lundquist number is 1/η. A steady emf holds the sheet
// against its own diffusion, as the linear theory of Furth, Killeen & Rosenbluth (1963) assumes.
#include "problems/problem.hpp"

namespace run {
namespace {

constexpr double wall = 5;

Setup set_up_tearing_mode(const Settings& s) {
  const double k = s["wavenumber"];
  const double cs = s["sound-speed"];
  const double seed = s["perturbation"];
  const double eta = s.value_or("resistivity", 0);
  const double crowding = s["crowding"];
  const auto current = [](double y) { return uct::square(1 / std::cosh(y)); };
  return {
      .lower = {0, -wall, 0},
      .upper = {2 * pi / k, wall, 2 * pi / k},
      .boundaries = {{}, {Boundary::reflecting}},
      .gas = uct::IsothermalGas(cs),
      .t_end = 400,
      .field = curl_of([=](Vector3 r) {
        return Vector3{0, 0,
                       log_cosh(r.y) + seed * std::cos(k * r.x) * std::cos(pi / 2 * r.y / wall)};
      }),
      .fluid = [=](Vector3 r, Index3 /*cell*/) { return Fluid{1 + current(r.y) / (2 * cs * cs)}; },
      .measure =
          [=](const Probe& probe) {
            const auto part = [&](double phase) {
              return probe.mean([&](const Cell& c) {
                return c.by * current(c.position.y) * std::cos(k * c.position.x + phase);
              });
            };
            return Figures{{"mode_amplitude", std::hypot(part(0), part(pi / 2))}};
          },
      // By then the growing mode dominates the waves that the seed excited.
      .conclude =
          [](const History& history) {
            const double end = history.column("time").back();
            return Figures{{"growth_rate", history.growth_rate("mode_amplitude", end / 2, end)}};
          },
      .faces = {Numbers{}, mapped_faces(s.numbers("cells")[1],
                                        [=](double u) {
                                          return wall * std::sinh(crowding * (2 * u - 1)) /
                                                 std::sinh(crowding);
                                        })},
      .field_source = curl_of([=](Vector3 r) { return Vector3{0, 0, -eta * current(r.y)}; })};
}

}  // namespace

Problem tearing_mode() {
  return {
      .name = "tearing-mode",
      .description = "A current sheet that tears at a physical resistivity",
      .defaults = {{"cells", Numbers{64, 128}},
                   {"resistivity", 1e-3},
                   {"picture", "kinetic-energy"}},
      .parameters = {number("wavenumber", 0.5, {1e-3, 100},
                            "Of the mode, which grows if this is below 1"),
                     number("sound-speed", 1, positive, "Sound speed"),
                     number("perturbation", 1e-6, {},
                            "Amplitude of the seed in the vector potential"),
                     number("crowding", 3, {0.01, 10},
                            "Cells at the walls are cosh of this times as wide as in the sheet")},
      .setup = set_up_tearing_mode};
}

}  // namespace run
