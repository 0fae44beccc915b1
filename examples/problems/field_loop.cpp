// After Gardiner & Stone (2005, 2008). In 3D the loop's axis is tilted about y by atan ½.
#include "problems/problem.hpp"

namespace run {
namespace {

Setup set_up_field_loop(const Settings& s) {
  const bool tilted = s.dimensions() == 3;
  const double tilt = tilted ? std::atan(0.5) : 0;
  const Vector3 across{std::cos(tilt), 0, std::sin(tilt)};
  const Vector3 axis{-std::sin(tilt), 0, std::cos(tilt)};
  const double period = tilted ? 2 / std::sqrt(5.0) : 2;
  const Vector3 upper = tilted ? Vector3{0.5, 0.5, 1} : Vector3{1, 0.5};
  const Vector3 velocity = (tilted ? Vector3{1, 1, 2} : Vector3{2, 1, 0}) + s["axial-speed"] * axis;
  const double strength = s["field"];
  const double radius = s["radius"];
  return {.lower = -1 * upper,
          .upper = upper,
          .gas = uct::IdealGas(s["gamma"]),
          .t_end = tilted ? 1.0 : 2.0,
          .field = curl_of([=](Vector3 r) {
            const double distance = std::hypot(std::remainder(dot(r, across), period), r.y);
            return strength * std::max(radius - distance, 0.0) * axis;
          }),
          .fluid = [=](Vector3 /*r*/, Index3 /*cell*/) { return Fluid{1, velocity, 1}; },
          .measure =
              [=](const Probe& probe) {
                const auto axial = [&](const Cell& c) {
                  return std::abs(dot({c.bx, c.by, c.bz}, axis));
                };
                return Figures{{"axial_field_error", probe.mean(axial) / strength}};
              }};
}

}  // namespace

Problem field_loop() {
  return {
      .name = "field-loop",
      .description = "A weak loop of field carried across the grid (3D: --cells 64,64,128)",
      .defaults = {{"cells", Numbers{128, 64}}, {"riemann", "roe"}, {"picture", "magnetic-energy"}},
      .parameters = {gamma_option(5.0 / 3),
                     number("field", 1e-3, positive, "Field strength in the loop"),
                     number("radius", 0.3, {0, 0.44, true}, "Radius of the loop"),
                     number("axial-speed", 0, {}, "Extra flow along the loop's axis")},
      .setup = set_up_field_loop};
}

}  // namespace run
