// After Balsara & Spicer (1999). Outside the sphere β = 2.5e-4.
#include "problems/problem.hpp"

namespace run {
namespace {

Setup set_up_blast(const Settings& s) {
  const double theta = s["theta"] * pi / 180;
  const double phi = s["phi"] * pi / 180;
  const Vector3 direction{std::sin(theta) * std::cos(phi), std::sin(theta) * std::sin(phi),
                          std::cos(theta)};
  const double radius = s["radius"];
  const double inside = s["inner-pressure"];
  const double outside = s["outer-pressure"];
  return {.lower = {-0.5, -0.5, -0.5},
          .upper = {0.5, 0.5, 0.5},
          .boundaries = uct::Boundaries(Boundary::outflow),
          .gas = uct::IdealGas(s["gamma"]),
          .t_end = 0.01,
          .field = uniform_field(s["field"] * direction),
          .fluid = [=](Vector3 r, Index3 /*cell*/) {
            return Fluid{1, {}, dot(r, r) < radius * radius ? inside : outside};
          }};
}

}  // namespace

Problem blast() {
  return {
      .name = "blast",
      .description = "An explosion in a strongly magnetised gas (2D: --cells 200,200)",
      .defaults = {{"cells", Numbers{192, 192, 192}},
                   {"riemann", "roe"},
                   {"energy-correction", true}},
      .parameters = {gamma_option(1.4),
                     number("field", 100 / std::sqrt(4 * pi), {}, "Strength of the uniform field"),
                     number("theta", 90, {}, "Angle of the field from z, in degrees"),
                     number("phi", 45, {}, "Angle of the field from x about z, in degrees"),
                     number("radius", 0.1, positive, "Radius of the hot sphere"),
                     number("inner-pressure", 1000, positive, "Pressure in the sphere"),
                     number("outer-pressure", 0.1, positive, "Pressure around it")},
      .setup = set_up_blast};
}

}  // namespace run
