// Fifth order on rough flows. combinations_test.cpp pairs it with every other feature.
#include "support/fifth_order.hpp"

namespace test {
namespace {

/// The total variation of the density, the velocity, the pressure and the field along a tube.
std::array<double, 4> variation_of_tube(int order, double gamma, const Primitive<double>& left,
                                        const Primitive<double>& right, double end) {
  const IdealGas gas(gamma);
  auto integrator = integrator_for({"mp5", "hlld", "uct-hlld"},
                                   {.stepper = order == 2 ? Stepper::rk3 : Stepper::rk4,
                                    .boundary = Boundaries(Boundary::outflow),
                                    .order = order},
                                   gas);
  const Fields<double> state = integrator.make_fields(unit_box({400}));
  const auto side = [&](Vector3 r) { return r.x < 0.5 ? left : right; };
  set_field_from_potential(
      state, [&](Vector3 r) { return Vector3{0, 0, side(r).by * (0.5 - r.x)}; }, {left.bx, 0, 0});
  set_fluid(state, gas, [&](Vector3 r) { return Fluid{side(r).rho, {}, side(r).p}; });
  CHECK_THAT(state.field[1](Index3{199}), near(left.by, 1e-12));
  CHECK(integrator.advance(state, 0, end).pressure_repair == 0);
  std::array<double, 4> sums{};
  for (Index i = 1; i < 400; ++i) {
    const Primitive<double> a = state.primitive(gas, {i - 1});
    const Primitive<double> b = state.primitive(gas, {i});
    const std::array changes{a.rho - b.rho, a.vx - b.vx, a.p - b.p, a.by - b.by};
    for (std::size_t n = 0; n < sums.size(); ++n) sums[n] += std::abs(changes[n]);
  }
  return sums;
}

}  // namespace

TEST_CASE("Under MP5, shock tubes ring about as little at fifth order as at second") {
  const auto compare = [&](const auto&... tube) {
    const std::array fifth = variation_of_tube(5, tube...);
    const std::array second = variation_of_tube(2, tube...);
    for (std::size_t n = 0; n < fifth.size(); ++n) CHECK(fifth[n] <= 1.05 * second[n]);
  };
  using W = Primitive<double>;
  compare(2, W{1, 0, 0, 0, 1, 0.75, 1, 0}, W{0.125, 0, 0, 0, 0.1, 0.75, -1, 0}, 0.1);
  compare(1.4, W{1, 0, 0, 0, 1000, 0, 0, 0}, W{1, 0, 0, 0, 1, 0, 0, 0}, 0.012);
  compare(2, W{1, 0, 0, 0, 1000, 0, 1, 0}, W{0.125, 0, 0, 0, 1, 0, -1, 0}, 0.004);
}

TEST_CASE("At fifth order a blast at low beta is repaired, and keeps its budgets") {
  const IdealGas gas(1.4);
  auto integrator = fifth_order({}, gas);
  const Fields<double> state = integrator.make_fields(unit_box({48, 48}), 1);
  set_blast(state, gas, {20, 20, 0});
  set_dye(state, [](Vector3 r) { return std::abs(r.x - 0.5) < 0.1 ? 1 : 0; });
  const Totals before = totals(state);
  const Repairs repairs = integrator.advance(state, 0, 0.006);
  CHECK(repairs.first_order > 0);
  CHECK(least_pressure(state, gas) > 0);
  CHECK(max_div_b(state) < 1e-14);
  CHECK_THAT(totals(state).mass, near(before.mass, 1e-14));
  CHECK_THAT(totals(state).energy - repairs.energy_added, near(before.energy, 1e-12));
  CHECK(dye_excess(state) < 1e-3);
}

TEST_CASE("At fifth order nothing crosses a wall, even one that the field threads") {
  const Boundary wall = GENERATE(Boundary::reflecting, Boundary::no_slip);
  const auto potential = [](Vector3 r) { return r.x + r.y * r.y; };
  auto integrator =
      fifth_order({.boundary = Boundaries(wall), .potential = potential, .mass_fractions = 2});
  const Fields<double> state = integrator.make_fields(unit_box({9, 8, 7}), 2);
  set_noise(state, ideal());
  share_density(state);
  const auto contents = [&] {
    return std::array{totals(state).mass, dye_mass(state),
                      totals(state).energy + potential_energy(state, potential)};
  };
  const std::array before = contents();
  take_steps(integrator, state, 4, 0.01);
  CHECK(gap(contents(), before) < 1e-14);
  CHECK(max_div_b(state) < 1e-14);
  for_each_index(state.grid.cell_box(), [&](Index3 cell) {
    REQUIRE_THAT(state.scalars[0](cell) + state.scalars[1](cell), near(state.density(cell), 1e-14));
  });
}

TEST_CASE("At fifth order a field that runs along a wall does not thread it") {
  const Fields<double> state =
      fifth_order({.boundary = Boundaries(Boundary::reflecting)}).make_fields(unit_box({8, 8}));
  set_field_from_potential(
      state, [](Vector3 r) { return Vector3{0, 0, r.x * (1 - r.x) * r.y * (1 - r.y)}; });
  for (const Index side : {0, 8}) {
    CHECK(state.field[0](side, 2) == 0);
    CHECK(state.field[1](2, side) == 0);
  }
  CHECK(state.field[0](1, 2) > 0.01);
}

TEST_CASE("At fifth order a potential with a kink at a periodic boundary conserves the energy") {
  const auto potential = [](Vector3 r) { return square(r.x - 0.5) + square(r.y - 0.5); };
  auto integrator = fifth_order({.potential = potential});
  const Fields<double> state = integrator.make_fields(unit_box({9, 8}));
  set_noise(state, ideal());
  const auto energy = [&] { return totals(state).energy + potential_energy(state, potential); };
  const double before = energy();
  integrator.advance(state, 0, 0.2);
  CHECK_THAT(energy(), near(before, 1e-14));
}

TEST_CASE("At fifth order each ghost has its own pressure, whatever the ghosts held before") {
  using enum Boundary;
  const Boundary kind = GENERATE(outflow, reflecting, no_slip, diode, equatorial);
  auto integrator = fifth_order({.boundary = mixed_sides(kind, {periodic}, {kind})});
  const Fields<double> state = integrator.make_fields(unit_box({6, 7, 8}));
  set_noise(state, ideal());
  integrator.fill_ghosts(state);
  set_fluid(state, ideal(), [](Vector3 /*r*/) { return Fluid{}; });
  state.for_each_component([&](int n) {
    for_each_index(state[n].box(), [&](Index3 at) {
      if (!state.box(n).contains(at)) state[n](at) = run::noise(n, at);
    });
  });
  integrator.fill_ghosts(state);
  for_each_index(state.grid.cell_box(3), [&](Index3 cell) {
    CAPTURE(kind, cell);
    REQUIRE_THAT(state.primitive(ideal(), cell).p, near(1, 1e-14));
  });
}

TEST_CASE("At fifth order a step keeps the symmetry of a mirror, bit for bit") {
  auto integrator = fifth_order();
  const Fields<double> state = integrator.make_fields(unit_box({9, 8, 7}));
  const Fields<double> image = integrator.make_fields(state.grid);
  set_noise(state, ideal());
  integrator.fill_ghosts(state);
  const int axis = GENERATE(0, 1, 2);
  const auto mirror = [&](const State& to) {
    state.for_each_component([&](int n) {
      const bool is_odd = n == component::momentum(axis) || n == component::field(axis);
      for_each_index(state.box(n), [&](Index3 at) {
        Index3 moved = at;
        moved[axis] = state.box(n).upper[axis] - 1 - at[axis];
        to[n](moved) = is_odd ? -state[n](at) : state[n](at);
      });
    });
  };
  mirror(image);
  take_steps(integrator, state, 2, 0.01);
  take_steps(integrator, image, 2, 0.01);
  const Fields<double> expected = copy_of(state);
  mirror(expected);
  CHECK(difference(image, expected) == 0);
}

TEST_CASE("A step that fails at fifth order leaves the pressure as it was") {
  auto integrator = fifth_order({.flux_correction = false});
  const Fields<double> state = integrator.make_fields(unit_box({8, 8}));
  set_noise(state, ideal());
  const Fields<double> before = copy_of(state);
  CHECK_THROWS_AS(integrator.step(state, 0, 1), UnphysicalState);
  CHECK(difference(state, before) == 0);
  CHECK_THAT(state.primitive(ideal(), {}).p, near(before.primitive(ideal(), {}).p, 1e-14));
}

TEST_CASE("Stages at fifth order mark the cells that they would leave unphysical") {
  const Boundaries walls(Boundary::reflecting);
  auto integrator = fifth_order({.boundary = walls});
  const Fields<double> state = integrator.make_fields(unit_box({9, 8}));
  set_noise(state, ideal());
  walls(state);
  const Fields<double> next = copy_of(state);
  const Fields<double> marks(state.grid, {});
  const Fluxes<double> fluxes(state);
  integrator.compute_fluxes(state, fluxes);
  CHECK(integrator.mark_failing_cells(fluxes, state, state, 0.2, 1, marks.density).failing > 0);
  integrator.apply_fluxes(fluxes, state, state, next, 0.2, 1);
  walls(next);
  for_each_index(state.grid.cell_box(), [&](Index3 cell) {
    const Primitive<double> w = next.primitive(ideal(), cell);
    CHECK((marks.density(cell) == 0) == (w.rho > 0 && w.p > 0));
  });
  CHECK_THROWS_WITH(fifth_order().mark_failing_cells(fluxes, state, state, 0.2, 1, marks.density),
                    says("options.boundary"));
}

TEST_CASE("What fifth order does not combine with is refused by name") {
  CHECK_THROWS_WITH(integrator_for(standard(), {.order = 3}), says("2 or 5"));
  CHECK_THROWS_WITH(integrator_for(standard(), {.order = 5}), says("MP5 or WENO-Z"));
  CHECK_THROWS_WITH(fifth_order({.stage_rules = {{.first_order = true}}}), says("first-order"));
  CHECK_THROWS_WITH(fifth_order({.cfl = 1.6}), says("(0, 1.5]"));
  CHECK_THROWS_WITH(fifth_order({.stepper = Stepper::rk3, .cfl = 1.1}), says("(0, 1]"));
  CHECK_THROWS_WITH(stages(Stepper::rk4), says("rk4_stages"));

  auto integrator = fifth_order();
  CHECK(integrator.options().stepper == Stepper::rk4);
  const Grid grid = unit_box({8, 8});
  const Fields<double> means(grid, {5});
  const Fields<double> points = integrator.make_fields(grid);
  const Fields<double> narrow(grid, {3, true, 0, 5});
  for (const auto* state : {&means, &points, &narrow}) set_noise(*state, ideal());
  CHECK_THROWS_WITH(integrator.advance(means, 0, 1), says("values for order 2"));
  CHECK_THROWS_WITH(integrator_for(standard()).advance(points, 0, 1), says("values for order 5"));
  CHECK_THROWS_WITH(integrator.stable_dt(narrow), says("5 layers"));
  CHECK_THROWS_WITH(
      set_field_from_potential(points, [](Vector3 r) { return r; }, {}, 2), says("pieces"));
}

}  // namespace test
