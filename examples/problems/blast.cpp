// After Balsara & Spicer (1999). Outside the sphere β = 2.5e-4. Curved grids have milder blasts: on
// a cylinder that of Skinner & Ostriker (2010), and on a sphere that of Stone et al. (2020).
#include "problems/problem.hpp"

namespace run {
namespace {

struct Site {
  Vector3 lower, upper, centre;
  double t_end;
};

Site site_in(Geometry geometry) {
  if (geometry == Geometry::cylindrical) return {{1, -0.5, -0.5}, {2, 0.5, 0.5}, {1.5, 0, 0}, 0.2};
  if (geometry == Geometry::spherical)
    return {{1, pi / 6, -pi / 4}, {3, pi / 2, pi / 4}, {2, pi / 3, 0}, 0.4};
  if (geometry == Geometry::cylindrical_rz) return {{0, -0.5}, {0.5, 0.5}, {}, 0.2};
  return {{-0.5, -0.5, -0.5}, {0.5, 0.5, 0.5}, {}, 0.01};
}

double theta_in_degrees(const Settings& s) {
  const Geometry geometry = geometry_of(s);
  const bool is_axisymmetric =
      geometry != Geometry::cartesian && uct::azimuth_of(geometry) >= s.dimensions();
  return s.value_or("theta", is_axisymmetric ? 0 : 90);
}

Setup set_up_blast(const Settings& s) {
  const Geometry geometry = geometry_of(s);
  const double theta = theta_in_degrees(s) * pi / 180;
  const double phi = s["phi"] * pi / 180;
  const Vector3 field = s["field"] * Vector3{std::sin(theta) * std::cos(phi),
                                             std::sin(theta) * std::sin(phi), std::cos(theta)};
  const double radius = s["radius"];
  const double inside = s["inner-pressure"];
  const double outside = s["outer-pressure"];
  const Site site = site_in(geometry);
  const uct::AxisBoundaries open{Boundary::outflow};
  return {
      .lower = site.lower,
      .upper = site.upper,
      .boundaries = {{geometry == Geometry::cylindrical_rz ? Boundary::axis : open.low, open.high},
                     open,
                     open},
      .gas = uct::IdealGas(s["gamma"]),
      .t_end = site.t_end,
      .field = geometry == Geometry::cartesian
                   ? uniform_field(field)
                   : curl_of([](Vector3 /*r*/) { return Vector3{}; }, field),
      .fluid =
          [=](Vector3 at, Index3 /*cell*/) {
            const Vector3 r = to_cartesian(geometry, at) - to_cartesian(geometry, site.centre);
            return Fluid{1, {}, dot(r, r) < radius * radius ? inside : outside};
          },
      .geometry = geometry};
}

std::map<std::string, Value> milder(const Numbers& cells, double radius, double phi) {
  return {{"cells", cells},    {"radius", radius},
          {"phi", phi},        {"gamma", 5.0 / 3},
          {"field", 1.0},      {"inner-pressure", 10.0},
          {"riemann", "hlld"}, {"energy-correction", false}};
}

}  // namespace

Problem blast() {
  const IdleCase along_z{"the field lies along z", [](const Context& c) {
                           return std::remainder(theta_in_degrees(c.settings), 180) == 0;
                         }};
  const IdleCase no_blast{"the two pressures are equal", [](const Context& c) {
                            return c.settings["inner-pressure"] == c.settings["outer-pressure"];
                          }};
  return {
      .name = "blast",
      .description = "An explosion in a strongly magnetised gas (2D: --cells 200,200)",
      .defaults = {{"cells", Numbers{192, 192, 192}},
                   {"riemann", "roe"},
                   {"energy-correction", true}},
      .parameters = {geometry_option(), gamma_option(1.4),
                     number("field", 100 / std::sqrt(4 * pi), {}, "Strength of the uniform field"),
                     number(
                         "theta", {}, {},
                         "Angle of the field from z, in degrees [90; 0 on a grid that lacks phi]")
                         .idle_if(zero("field")),
                     number("phi", 45, {}, "Angle of the field from x about z, in degrees")
                         .idle_if(zero("field"))
                         .idle_if(along_z),
                     number("radius", 0.1, positive, "Radius of the hot sphere").idle_if(no_blast),
                     number("inner-pressure", 1000, positive, "Pressure in the sphere"),
                     number("outer-pressure", 0.1, positive, "Pressure around it")},
      .setup = set_up_blast,
      .geometry_defaults = {{"cylindrical", milder({200, 300}, 0.1, 45)},
                            {"spherical", milder({64, 64, 96}, 0.25, 30)},
                            {"cylindrical-rz", milder({100, 200}, 0.1, 45)}}};
}

}  // namespace run
