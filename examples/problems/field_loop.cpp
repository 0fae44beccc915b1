// After Gardiner & Stone (2005, 2008). In 3D the loop's axis is tilted about y by atan ½.
#include "problems/problem.hpp"

namespace run {
namespace {

/// On a curved grid, in Cartesian components. The loop's centre starts at `start`.
struct LoopPath {
  Vector3 lower, upper, start, velocity;
  double t_end;
};

LoopPath path_in(Geometry geometry, int dimensions) {
  if (geometry == Geometry::cylindrical_rz) return {{0, -1}, {1, 1}, {0.5, 0, 0}, {0, 0, 1}, 2};
  if (dimensions == 2) return {{1, 0}, {3, pi / 2}, {1.5, 0, 0.9}, {0, 0, 1}, 1};
  return {{1.4, 0, -pi}, {2.6, 0.55, pi}, {-0.5, 0, 2}, {1, 0, 0}, 1};
}

/// Uniform flow carries a ball of loops over the pole. If φ is ignorable it is a ring, which moves
/// along the axis.
Setup carried_loop(const Settings& s, Geometry geometry) {
  require(s["axial-speed"] == 0, "axial-speed needs a Cartesian or a cylindrical grid");
  const LoopPath path = path_in(geometry, s.dimensions());
  const double strength = s["field"];
  const double radius = s["radius"];
  const auto from_centre = [=](Vector3 at, double time) {
    Vector3 r = to_cartesian(geometry, at) - path.start - time * path.velocity;
    if (geometry == Geometry::cylindrical_rz) r.z = std::remainder(r.z, 2);
    return r;
  };
  const auto moments = [=](const Probe& probe) {
    const auto mean = [&](const std::function<double(Vector3)>& of) {
      return probe.mean([&](const Cell& c) {
        return (c.bx * c.bx + c.by * c.by + c.bz * c.bz) * of(from_centre(c.position, probe.time));
      });
    };
    const double energy = mean([](Vector3 /*r*/) { return 1; });
    const double x = mean([](Vector3 r) { return r.x; });
    const double z = mean([](Vector3 r) { return r.z; });
    return Figures{{"loop_offset", std::hypot(x, z) / energy},
                   {"loop_aspect", std::sqrt(mean([](Vector3 r) { return r.x * r.x; }) /
                                             mean([](Vector3 r) { return r.z * r.z; }))}};
  };
  return {.lower = path.lower,
          .upper = path.upper,
          .boundaries = curved_boundaries(
              geometry, path.lower, path.upper,
              geometry == Geometry::spherical ? Boundary::inflow : Boundary::reflecting),
          .gas = uct::IdealGas(s["gamma"]),
          .t_end = path.t_end,
          .field = curl_of([=](Vector3 at) {
            const Vector3 r = from_centre(at, 0);
            return components_at(geometry, at,
                                 {0, strength * std::max(radius - std::sqrt(dot(r, r)), 0.0), 0});
          }),
          .fluid =
              [=](Vector3 at, Index3 /*cell*/) {
                return Fluid{1, components_at(geometry, at, path.velocity), 1};
              },
          .measure = moments,
          .geometry = geometry};
}

/// Skinner & Ostriker (2010): rigid rotation in a harmonic well takes it four times across a
/// sector.
Setup turning_loop(const Settings& s) {
  constexpr double omega = 4.0 / 3;
  return {.lower = {1, -1.0 / 3, -0.5},
          .upper = {2, 1.0 / 3, 0.5},
          .boundaries = {{Boundary::reflecting}, {}},
          .gas = uct::IdealGas(s["gamma"]),
          .t_end = 2,
          .field = curl_of([strength = s["field"], radius = s["radius"]](Vector3 at) {
            const Vector3 r = to_cartesian(Geometry::cylindrical, at);
            return Vector3{0, 0, strength * std::max(radius - std::hypot(r.x - 1.5, r.y), 0.0)};
          }),
          .fluid = [vz = s["axial-speed"]](
                       Vector3 at, Index3 /*cell*/) { return Fluid{1, {0, omega * at.x, vz}, 1}; },
          .potential = [](Vector3 at) { return uct::square(omega * at.x) / 2; },
          .geometry = Geometry::cylindrical};
}

Setup set_up_field_loop(const Settings& s) {
  if (geometry_of(s) == Geometry::cylindrical) return turning_loop(s);
  if (geometry_of(s) != Geometry::cartesian) return carried_loop(s, geometry_of(s));
  const bool is_ball = s.dimensions() == 3 && s.flag("ball");
  const bool tilted = s.dimensions() == 3 && !is_ball;
  const double tilt = tilted ? std::atan(0.5) : 0;
  const Vector3 across{std::cos(tilt), 0, std::sin(tilt)};
  const Vector3 axis{-std::sin(tilt), 0, std::cos(tilt)};
  const double period = tilted ? 2 / std::sqrt(5.0) : 2;
  const Vector3 upper = tilted ? Vector3{0.5, 0.5, 1} : Vector3{1, 0.5, 0.5};
  const Vector3 velocity = (tilted ? Vector3{1, 1, 2} : Vector3{2, 1, 0}) + s["axial-speed"] * axis;
  const double strength = s["field"];
  const double radius = s["radius"];
  return {.lower = -1 * upper,
          .upper = upper,
          .gas = uct::IdealGas(s["gamma"]),
          .t_end = tilted ? 1.0 : 2.0,
          .field = curl_of([=](Vector3 r) {
            const double distance = std::hypot(std::remainder(dot(r, across), period), r.y);
            return strength * std::max(radius - std::hypot(distance, is_ball ? r.z : 0), 0.0) *
                   axis;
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
  const IdleCase curved{"the grid is not Cartesian", [](const Context& c) {
                          return geometry_of(c.settings) != Geometry::cartesian;
                        }};
  return {
      .name = "field-loop",
      .description = "A weak loop of field carried across the grid (3D: --cells 64,64,128)",
      .defaults = {{"cells", Numbers{128, 64}}, {"riemann", "roe"}, {"picture", "magnetic-energy"}},
      .parameters = {geometry_option(), gamma_option(5.0 / 3),
                     number("field", 1e-3, positive, "Field strength in the loop"),
                     number("radius", 0.3, {0, 0.44, true}, "Radius of the loop"),
                     number("axial-speed", 0, {}, "Extra flow along the loop's axis"),
                     flag("ball", false,
                          "In 3D, a ball of loops about z, in place of a tilted tube")
                         .idle_if(grid_of(2))
                         .idle_if(curved)},
      .setup = set_up_field_loop,
      .geometry_defaults = {{"cylindrical", {{"cells", Numbers{128, 128}}}},
                            {"spherical", {{"cells", Numbers{48, 44, 64}}}},
                            {"cylindrical-rz", {{"cells", Numbers{64, 128}}}}}};
}

}  // namespace run
