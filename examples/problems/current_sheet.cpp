// A Harris sheet. In ideal MHD it lasts for ever, so any reconnection is the scheme's own.
#include "problems/problem.hpp"

namespace run {
namespace {

Setup set_up_current_sheet(const Settings& s) {
  const double width = s["width"];
  const double beta = s["beta"];
  const double epsilon = s["perturbation"];
  return {.lower = {-1, -0.5, -0.5},
          .upper = {1, 0.5, 0.5},
          .boundaries = {{Boundary::periodic}, {Boundary::reflecting}},
          .gas = uct::IdealGas(s["gamma"]),
          .t_end = 30,
          .field = curl_of([=](Vector3 r) {
            return Vector3{
                0, 0,
                width * log_cosh(r.y / width) + epsilon * std::cos(pi * r.y) * std::cos(pi * r.x)};
          }),
          .fluid = [=](Vector3 r, Index3 /*cell*/) {
            return Fluid{1, {}, (beta + 1 - uct::square(std::tanh(r.y / width))) / 2};
          }};
}

}  // namespace

Problem current_sheet() {
  return {
      .name = "current-sheet",
      .description = "A sheet in equilibrium, which reconnects only by numerical diffusion",
      .defaults = {{"cells", Numbers{128, 64}}, {"riemann", "roe"}, {"picture", "pressure"}},
      .parameters = {gamma_option(5.0 / 3), number("width", 0.04, positive, "Width of the sheet"),
                     number("beta", 10, positive, "Gas over magnetic pressure, far from the sheet"),
                     number("perturbation", 1e-3, {},
                            "Amplitude of the seed in the vector potential")},
      .setup = set_up_current_sheet};
}

}  // namespace run
