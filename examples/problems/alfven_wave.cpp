// A circularly polarised Alfvén wave, exact at any amplitude (Tóth 2000). A run lasts one period.
#include "problems/oblique.hpp"

namespace run {
namespace {

Setup set_up_alfven_wave(const Settings& s) {
  const double amplitude = s["amplitude"];
  const double pressure = s["pressure"];
  const double flow = s["flow"];
  return plane_wave(s.dimensions(), uct::IdealGas(s["gamma"]), 1, flow - 1, [=](double phase) {
    const uct::Tangent<double> turn{amplitude * std::sin(phase), amplitude * std::cos(phase)};
    return uct::FaceState<double>{1, flow, turn, pressure, turn};
  });
}

}  // namespace

Problem alfven_wave() {
  return {
      .name = "alfven-wave",
      .description = "A circularly polarised wave of finite amplitude, against its exact solution",
      .min_dimensions = 1,
      .defaults = {{"cells", Numbers{64, 32}}, {"picture", "field-z"}, {"history-every", 0.25}},
      .parameters = {gamma_option(5.0 / 3),
                     number("amplitude", 0.1, {}, "Transverse over normal field"),
                     number("pressure", 0.1, positive, "Gas pressure"),
                     number("flow", 0, {}, "Speed of the background; at 1 the wave stands still")},
      .setup = set_up_alfven_wave};
}

}  // namespace run
