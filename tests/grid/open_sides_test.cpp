// Inflow, the diode, the equatorial mirror and the no-slip wall.
#include "support/grids.hpp"

namespace test {
namespace {

/// The same kinds along `axis`, and periodic along the others.
Boundaries along(int axis, AxisBoundaries sides) {
  std::array<AxisBoundaries, 3> all{};
  all[axis] = sides;
  return {all[0], all[1], all[2]};
}

Vector3 direction(int axis) {
  return {axis == 0 ? 1.0 : 0.0, axis == 1 ? 1.0 : 0.0, axis == 2 ? 1.0 : 0.0};
}

}  // namespace

TEST_CASE("Every kind of boundary leaves its ghosts, corners included, free of divergence") {
  const Boundary kind =
      GENERATE(Boundary::inflow, Boundary::diode, Boundary::equatorial, Boundary::no_slip);
  const Fields<double> state(
      unit_box(GENERATE(std::vector<Index>{5, 4}, std::vector<Index>{5, 4, 3})), {3});
  set_noise(state, ideal());
  Boundaries sides(kind);
  const Inflow inflow(ideal(),
                      [](Vector3 r) { return InflowState{{2, r, 3}, {r.y, r.x * r.y, r.z}}; });
  for (int n = 0; kind == Boundary::inflow && n < 6; ++n)
    sides.set_inflow(n / 2, n % 2 == 0 ? End::low : End::high, inflow);
  sides(state);
  for_each_index(state.grid.cell_box(3), [&](Index3 cell) {
    REQUIRE(std::abs(div_b(state, cell)) < 1e-12);
    REQUIRE(state.primitive(ideal(), cell).p > 0.7);
  });
}

TEST_CASE("A supersonic inflow fills the box with its own gas, field and dye") {
  const int axis = GENERATE(0, 1, 2);
  const bool high = GENERATE(false, true);
  const Vector3 field = 0.3 * direction(axis) + 0.5 * direction(next_axis(axis));
  const InflowState wind{
      {2, (high ? -8 : 8) * direction(axis) + direction(next_axis(axis, 2)), 1.5}, field, {0.25}};
  Boundaries sides = along(axis, high ? AxisBoundaries{Boundary::outflow, Boundary::inflow}
                                      : AxisBoundaries{Boundary::inflow, Boundary::diode});
  auto unset = integrator_for(standard(), {.boundary = sides});
  auto integrator = integrator_for(
      standard(),
      {.boundary = sides.set_inflow(axis, high ? End::high : End::low, {ideal(), wind})});
  const Fields<double> state = integrator.make_fields(unit_box({4, 4, 4}), 1);
  set_field(state, [&](Vector3 /*r*/) { return 0.3 * direction(axis); });
  set_fluid(state, ideal(), [](Vector3 /*r*/) { return Fluid{}; });
  CHECK_THROWS_WITH(unset.advance(state, 0, 1), says("call set_inflow"));
  CHECK_THROWS_WITH(sides.set_inflow(next_axis(axis), End::low, {ideal(), wind}),
                    says("is not Boundary::inflow"));

  integrator.advance(state, 0, 2);
  const Fields<double> expected = copy_of(state);
  set_field(expected, [&](Vector3 /*r*/) { return field; });
  set_fluid(expected, ideal(), [&](Vector3 /*r*/) { return wind.fluid; });
  set_dye(expected, [](Vector3 /*r*/) { return 0.25; });
  CHECK(difference(state, expected) < 1e-10);
}

TEST_CASE("An inflow need not be periodic along a periodic axis") {
  Boundaries sides({}, {Boundary::inflow, Boundary::outflow});
  sides.set_inflow(1, End::low, {ideal(), [](Vector3 r) {
                                   return InflowState{{1 + r.x, {0, 3, 0}, 1}, {r.x, 0, 0}};
                                 }});
  auto integrator = integrator_for(standard(), {.boundary = sides});
  const Fields<double> state = integrator.make_fields(unit_box({9, 8}));
  set_noise(state, ideal());
  integrator.advance(state, 0, 0.2);
  sides(state);
  CHECK(max_div_b(state) < 1e-13);
}

TEST_CASE("A diode lets gas out as outflow does, and none in") {
  const std::string reconstruction = GENERATE(from_range(run::names_of(run::Part::reconstruction)));
  const std::string solver = GENERATE("hll", "hlld", "lhlld", "roe");
  CAPTURE(reconstruction, solver);
  // WENO-Z gives a little weight even to a rough stencil beside a flat one.
  const double flatness = reconstruction == "wenoz" ? 1e-10 : 1e-13;
  const Fields<double> state(unit_box({9, 8}), {3});
  set_noise(state, ideal(), 0.4);
  Boundaries{Boundary::diode}(state);
  const Fluxes<double> fluxes(state);
  integrator_for({reconstruction, solver, "uct-hlld"}).compute_fluxes(state, fluxes);
  for (const int axis : {0, 1}) {
    for (const Index side : {Index{0}, state.grid.cells()[axis]}) {
      for_each_index(state.grid.face_box(axis).slab(axis, side, side + 1), [&](Index3 face) {
        const double outward = side == 0 ? -1 : 1;
        const double momentum = state.momentum[axis](side == 0 ? face : face - unit(axis));
        CHECK_THAT(outward * fluxes.face[axis].density(face),
                   near(std::max(outward * momentum, 0.0), flatness));
      });
    }
  }
}

TEST_CASE("Half a box behind an equatorial mirror evolves as the whole does") {
  const auto run = [](const Grid& grid, AxisBoundaries sides) {
    auto integrator = integrator_for(standard(), {.boundary = Boundaries({}, sides)});
    Fields<double> state = integrator.make_fields(grid);
    set_field_from_potential(state,
                             [](Vector3 r) {
                               return Vector3{0.2 * r.y * r.y, 0,
                                              0.1 * std::sin(2 * pi * r.x) * std::cos(2 * r.y)};
                             },
                             {0, 0.5, 0});
    set_fluid(state, ideal(), [](Vector3 r) {
      return Fluid{2 + std::cos(3 * r.y), {std::sin(2 * pi * r.x), -r.y, r.y * r.y}, 1};
    });
    integrator.advance(state, 0, 0.3);
    return state;
  };
  const Fields<double> whole = run(Grid({8, 16}, {0, -1}, {1, 1}), {Boundary::outflow});
  Fields<double> half = run(unit_box({8, 8}), {Boundary::equatorial, Boundary::outflow});
  half.grid = whole.grid.block({{0, 8, 0}, {8, 16, 1}});
  CHECK(difference(half, whole) < 1e-13);
}

TEST_CASE("A no-slip wall drags the gas along it, and keeps mass, energy and flux") {
  const auto momentum_left = [](Boundary kind, double normal_field) {
    auto integrator =
        integrator_for({"plm-mc", "hll", "uct-hll"}, {.boundary = Boundaries({}, {kind})});
    const Fields<double> state = integrator.make_fields(unit_box({4, 16}));
    set_field(state, [&](Vector3 /*r*/) { return Vector3{0.2, normal_field, 0}; });
    set_fluid(state, ideal(), [](Vector3 /*r*/) { return Fluid{1, {0.1, 0, 0}, 1}; });
    const Totals before = totals(state);
    integrator.advance(state, 0, 0.3);
    CHECK(gap(std::array{totals(state).mass, totals(state).energy}, {before.mass, before.energy}) <
          1e-14);
    CHECK(state.field[1](2, 0) == normal_field);
    return totals(state).momentum.x / before.momentum.x;
  };
  CHECK_THAT(momentum_left(Boundary::reflecting, 0), near(1, 1e-14));
  CHECK(momentum_left(Boundary::no_slip, 0) < 0.95);
  CHECK(momentum_left(Boundary::no_slip, 0.5) < 0.95);
}

}  // namespace test
