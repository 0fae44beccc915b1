// The README's table of what works together.
#include "support/domains.hpp"

namespace test {
namespace {

struct Combination {
  Domain domain{"box", unit_box({8, 7, 6}), {}};
  Options<double> options;
  bool shears = false;
};

const std::map<std::string, void (*)(Combination&)>& features() {
  static const std::map<std::string, void (*)(Combination&)> all{
      {"curved", [](Combination& c) { c.domain = domain_named("shell"); }},
      {"diffusion", [](Combination& c) { c.options = with({0.01, 0.01, 0.01}, c.options); }},
      {"energy correction", [](Combination& c) { c.options.energy_correction = true; }},
      {"equilibrium",
       [](Combination& c) {
         c.options.equilibrium = [](const State& state) {
           set_fluid(state, ideal(), [](Vector3 /*r*/) { return Fluid{}; });
           for (const View<double>& scalar : state.scalars)
             for_each_index(state.grid.cell_box(), [&](Index3 cell) { scalar(cell) = 0.5; });
         };
       }},
      {"gravity",
       [](Combination& c) {
         c.options.potential = [](Vector3 r) { return 0.1 * std::cos(2 * pi * r.x); };
       }},
      {"limits", [](Combination& c) { c.options.limits.max_speed = 0.2; }},
      {"mass fractions", [](Combination& c) { c.options.mass_fractions = 2; }},
      {"rkl2",
       [](Combination& c) { c.options = with({1, 1, 1, DiffusionStepping::rkl2}, c.options); }},
      {"shear", [](Combination& c) { c.shears = true; }}};
  return all;
}

void check_combination(Combination& c) {
  c.options.boundary = c.domain.sides;
  const Fields<double> state(c.domain.grid, {2, true, 2});
  set_rough(c.domain, state);
  for_each_index(state.grid.cell_box(), [&](Index3 cell) {
    state.scalars[1](cell) = state.density(cell) - state.scalars[0](cell);
  });
  const double mass = totals(state).mass;
  const double field = divergence_error(state).field;  // diffusion leaves little of it
  const auto scheme = run::named_scheme(ideal(), standard());
  if (c.shears) {
    ShearingBox<double>(scheme, state.grid, {}, c.options, {}, 2).advance(state, 0, 0.02);
  } else {
    Integrator<double>(scheme, c.options).advance(state, 0, 0.02);
  }
  CHECK_THAT(totals(state).mass / mass, near(1, 1e-14));
  CHECK(divergence_error(state).divergence < 1e-14 * field);
}

}  // namespace

TEST_CASE("Whole steps take any two features, or refuse the pairs that the README names") {
  const std::map<std::pair<std::string, std::string>, std::string> refused{
      {{"curved", "energy correction"}, "uniform Cartesian"},
      {{"curved", "shear"}, "uniform Cartesian"},
      {{"energy correction", "equilibrium"}, "energy correction"},
      {{"mass fractions", "shear"}, "mass fractions"}};
  for (const auto& [first, add_first] : features()) {
    for (const auto& [second, add_second] : features()) {
      if (first >= second) continue;
      CAPTURE(first, second);
      Combination both;
      add_first(both);
      add_second(both);
      if (refused.contains({first, second})) {
        CHECK_THROWS_WITH(check_combination(both), says(refused.at({first, second})));
      } else {
        check_combination(both);
      }
    }
  }
}

}  // namespace test
