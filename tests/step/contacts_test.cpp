// Fifth order where the Riemann solver adds no dissipation: at contacts, in sheets and at rest.
#include "support/fifth_order.hpp"

namespace test {

TEST_CASE("At fifth order a dense cloud digs no holes, and its dye stays in bounds") {
  const std::vector<Index> cells = GENERATE(std::vector<Index>{64}, std::vector<Index>{32, 32});
  auto integrator = fifth_order();
  const Fields<double> state = integrator.make_fields(unit_box(cells), 1);
  const auto inside = [](Vector3 r) { return std::hypot(r.x - 0.5, r.y - 0.5) < 0.25; };
  set_fluid(state, ideal(),
            [&](Vector3 r) { return Fluid{inside(r) ? 100.0 : 1, {1, 0.5, 0}, 1}; });
  set_dye(state, [&](Vector3 r) { return inside(r) ? 1 : 0; });
  integrator.advance(state, 0, 0.5);
  CHECK(dye_excess(state) < 1e-3);
  for_each_index(state.grid.cell_box(), [&](Index3 cell) { REQUIRE(state.density(cell) > 0.99); });
}

TEST_CASE("At fifth order a uniform flow along a flux tube makes no field along it") {
  const std::vector<Index> cells =
      GENERATE(std::vector<Index>{16, 16}, std::vector<Index>{12, 12, 2});
  auto integrator = fifth_order();
  const Fields<double> state = integrator.make_fields(unit_box(cells));
  set_field_from_potential(state, [](Vector3 r) {
    return Vector3{0, 0, 0.1 * std::max(0.3 - std::hypot(r.x - 0.5, r.y - 0.5), 0.0)};
  });
  set_fluid(state, ideal(), [](Vector3 /*r*/) { return Fluid{1, {0, 0, 1}, 1}; });
  integrator.advance(state, 0, 0.3);
  for_each_index(state.grid.cell_box(),
                 [&](Index3 cell) { REQUIRE(std::abs(state.field[2](cell)) < 1e-12); });
}

TEST_CASE("At fifth order a chequered dye stays in its bounds, and the net field is kept") {
  auto integrator = fifth_order();
  const Fields<double> state = integrator.make_fields(unit_box({16, 16}), 1);
  set_noise(state, ideal());
  set_dye(state, [](Vector3 r) { return (std::lround(4 * r.x) + std::lround(4 * r.y)) % 2; });
  integrator.advance(state, 0, 1);
  CHECK(dye_excess(state) < 1e-3);
  CHECK_THAT(totals(state).field.x, near(0.4, 1e-14));
}

TEST_CASE("At fifth order a stable atmosphere grows no zigzag") {
  auto integrator = fifth_order(
      {.boundary = Boundaries(Boundary::reflecting), .potential = [](Vector3 r) { return r.x; }});
  const Fields<double> state = integrator.make_fields({{64}, {0}, {4}});
  set_fluid(state, ideal(), [](Vector3 r) { return Fluid{std::exp(-r.x), {}, std::exp(-r.x)}; });
  integrator.advance(state, 0, 100);
  for_each_index(state.grid.cell_box(), [&](Index3 cell) {
    REQUIRE_THAT(state.density(cell) * std::exp(state.grid.cell_centre(cell).x), near(1, 0.02));
  });
}

TEST_CASE("At fifth order a thin current sheet lasts about as well as at second", "[slow]") {
  const auto energy_lost = [](int order) {
    constexpr double width = 0.04;
    auto integrator =
        integrator_of(ideal(), {"mp5", "hlld", "uct-hlld"},
                      {.stepper = Stepper::rk4,
                       .boundary = Boundaries({Boundary::periodic}, {Boundary::reflecting}),
                       .order = order});
    const Fields<double> state = integrator.make_fields({{16, 64}, {-1, -0.5}, {1, 0.5}});
    set_field_from_potential(state, [](Vector3 r) {
      const double seed = 1e-3 * std::cos(pi * r.x) * std::cos(pi * r.y);
      return Vector3{0, 0, width * std::log(std::cosh(r.y / width)) + seed};
    });
    set_fluid(state, ideal(),
              [](Vector3 r) { return Fluid{1, {}, (11 - square(std::tanh(r.y / width))) / 2}; });
    const double before = totals(state).magnetic_energy;
    integrator.advance(state, 0, 10);
    return 1 - totals(state).magnetic_energy / before;
  };
  CHECK(energy_lost(5) < 2 * energy_lost(2));
}

}  // namespace test
