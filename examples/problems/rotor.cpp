// Balsara & Spicer (1999), with the parameters of the first rotor of Tóth (2000).
#include "problems/problem.hpp"

namespace run {
namespace {

Setup set_up_rotor(const Settings& s) {
  const double rim_speed = s["rim-speed"];
  const double density = s["density"];
  return {.lower = {-0.5, -0.5, -0.5},
          .upper = {0.5, 0.5, 0.5},
          .boundaries = uct::Boundaries(Boundary::outflow),
          .gas = uct::IdealGas(s["gamma"]),
          .t_end = 0.15,
          .field = uniform_field({s["field"], 0, 0}),
          .fluid = [=](Vector3 r, Index3 /*cell*/) {
            constexpr double rim = 0.1;
            constexpr double taper_end = 0.115;
            const double distance = std::hypot(r.x, r.y);
            const double taper = std::clamp((taper_end - distance) / (taper_end - rim), 0.0, 1.0);
            const double spin = taper * rim_speed / std::max(distance, rim);
            return Fluid{1 + (density - 1) * taper, {-spin * r.y, spin * r.x, 0}, 1};
          }};
}

}  // namespace

Problem rotor() {
  return {
      .name = "rotor",
      .description = "A dense spinning disc that winds up a uniform field",
      .defaults = {{"cells", Numbers{200, 200}}},
      .parameters = {gamma_option(1.4),
                     number("field", 5 / std::sqrt(4 * pi), {}, "Strength of the field along x"),
                     number("rim-speed", 2, {}, "Speed at the edge of the disc"),
                     number("density", 10, positive, "Density of the disc")},
      .setup = set_up_rotor};
}

}  // namespace run
