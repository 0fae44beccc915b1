#include "problems.hpp"

#include <map>
#include <numbers>

namespace app {
namespace {

using std::numbers::pi;

Problem orszag_tang() {
  return {
      .lower = {},
      .upper = {2 * pi, 2 * pi, 2 * pi},
      .t_end = pi,
      .potential = [](Vector3 r) { return Vector3{0, 0, std::cos(r.y) + std::cos(2 * r.x) / 2}; },
      .uniform_field = {},
      .fluid =
          [](Vector3 r) {
            const double vz = 0.2 * std::sin(r.z);
            return uct::Fluid{
                25.0 / 9, {-(1 + vz) * std::sin(r.y), (1 + vz) * std::sin(r.x), vz}, 5.0 / 3};
          },
      .threshold = 0.15};
}

/// Stone et al. (2008).
Problem blast() {
  return {.lower = {-0.5, -0.5, -0.5},
          .upper = {0.5, 0.5, 0.5},
          .t_end = 0.1,
          .potential = [](Vector3 /*r*/) { return Vector3{}; },
          .uniform_field = {std::sqrt(0.5), std::sqrt(0.5), 0},
          .fluid = [](Vector3 r) { return uct::Fluid{1, {}, dot(r, r) < 0.01 ? 10 : 0.1}; },
          .threshold = 0.2};
}

/// Only the side of the loop where By is large is refined, so the rest keeps crossing the levels.
Problem field_loop(int dimensions) {
  constexpr double strength = 1e-3;
  constexpr double radius = 0.3;
  const Vector3 velocity{2, 1, dimensions == 3 ? 1.0 : 0.0};
  return {.lower = {-1, -0.5, -0.5},
          .upper = {1, 0.5, 0.5},
          .t_end = 1,
          .potential =
              [](Vector3 r) {
                return Vector3{0, 0, strength * std::max(radius - std::sqrt(dot(r, r)), 0.0)};
              },
          .uniform_field = {},
          .fluid = [=](Vector3 /*r*/) { return uct::Fluid{1, velocity, 1}; },
          .threshold = 0.5,
          .indicator = [](const uct::Conserved<double>& u) { return u.by / strength; },
          .exact =
              [=](Vector3 r) {
                const double scale =
                    dot(r, r) < radius * radius ? strength / std::sqrt(dot(r, r)) : 0;
                return uct::Primitive<double>{1, velocity.x,   velocity.y,  velocity.z,
                                              1, -scale * r.y, scale * r.x, 0};
              }};
}

/// Two periods of the oblique fast wave of Gardiner & Stone (2005), refined along its crest.
Problem fast_wave(int dimensions) {
  const Vector3 size =
      dimensions == 2 ? Vector3{std::sqrt(5.0), std::sqrt(5.0) / 2, 1} : Vector3{3, 1.5, 1.5};
  const Vector3 n{1 / size.x, 1 / size.y, dimensions == 3 ? 1 / size.z : 0};
  const double level = std::hypot(n.x, n.y);
  const Vector3 t1{-n.y / level, n.x / level, 0};
  const Vector3 t2{-n.z * n.x / level, -n.z * n.y / level, level};
  const Vector3 across = std::sqrt(2.0) * t1 + 0.5 * t2;
  const double crest = 1e-6 / std::sqrt(5.0);  // of the density
  const auto exact = [=](Vector3 r) {
    const double wave = crest * std::sin(2 * pi * dot(n, r));
    const Vector3 v = wave * (2.0 / 3 * across - 2 * n);
    const Vector3 b = n + (1 + 4.0 / 3 * wave) * across;
    return uct::Primitive<double>{1 + wave, v.x, v.y, v.z, 0.6 + wave, b.x, b.y, b.z};
  };
  return {.lower = {},
          .upper = size,
          .t_end = 1,
          .potential =
              [=](Vector3 r) {
                return 4.0 / 3 * crest * std::cos(2 * pi * dot(n, r)) / (2 * pi) *
                       (std::sqrt(2.0) * t2 - 0.5 * t1);
              },
          .uniform_field = n + across,
          .fluid =
              [=](Vector3 r) {
                const uct::Primitive<double> w = exact(r);
                return uct::Fluid{w.rho, {w.vx, w.vy, w.vz}, w.p};
              },
          .threshold = 0.9,
          .indicator = [=](const uct::Conserved<double>& u) { return (u.rho - 1) / crest; },
          .exact = exact};
}

}  // namespace

Problem problem_named(const std::string& name, int dimensions) {
  const std::map<std::string, Problem> all{{"orszag-tang", orszag_tang()},
                                           {"blast", blast()},
                                           {"field-loop", field_loop(dimensions)},
                                           {"fast-wave", fast_wave(dimensions)}};
  if (!all.contains(name))
    throw std::invalid_argument("unknown problem '" + name +
                                "'; the choices are orszag-tang, blast, field-loop, fast-wave");
  Problem problem = all.at(name);
  problem.name = name;
  return problem;
}

}  // namespace app
