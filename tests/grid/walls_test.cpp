#include "support/grids.hpp"

namespace test {
namespace {

/// Each reconstruction, solver and emf once, in the standard scheme.
std::vector<Names> each_policy() {
  std::vector<Names> all;
  for (const std::string& name : run::names_of(run::Part::reconstruction))
    all.push_back({name, "hlld", "uct-hlld"});
  for (const std::string& name : run::names_of(run::Part::riemann))
    all.push_back({"plm-mc", name, "uct-hlld"});
  for (const std::string& name : run::names_of(run::Part::emf)) all.push_back(standard(name));
  return all;
}

/// The largest change of the field through any face of the walls along `axis`.
double leak(const State& now, const State& start, int axis) {
  double largest = 0;
  for (const Index wall : {Index{0}, now.grid.cells()[axis]}) {
    for_each_index(now.grid.face_box(axis).slab(axis, wall, wall + 1), [&](Index3 face) {
      largest = std::max(largest, gap(now.field[axis](face), start.field[axis](face)));
    });
  }
  return largest;
}

void check_closed(const State& now, const State& start, std::initializer_list<int> walls,
                  double round_off = 1e-14) {
  CHECK_THAT(totals(now).mass, near(totals(start).mass, round_off));
  CHECK_THAT(totals(now).energy, near(totals(start).energy, round_off * 10));
  CHECK(max_div_b(now) < 1e-13);
  for (const int axis : walls) {
    if (axis < now.grid.dimensions()) CHECK(leak(now, start, axis) == 0);
  }
}

}  // namespace

TEST_CASE("A box of walls that any field threads keeps its mass, energy and flux") {
  const std::vector<Index> cells =
      GENERATE(std::vector<Index>{9}, std::vector<Index>{7, 6}, std::vector<Index>{5, 4, 2});
  for_both_gases([&](const auto& eos) {
    for (const Names& names : each_policy()) {
      CAPTURE(cells, names.reconstruction, names.riemann, names.emf);
      auto integrator = integrator_for(names, {.boundary = Boundaries(Boundary::reflecting)}, eos);
      const Fields<double> state = integrator.make_fields(unit_box(cells));
      set_noise(state, eos);
      const Fields<double> start = copy_of(state);
      integrator.advance(state, 0, 0.1);
      CHECK(difference(state, start) > 0.01);
      check_closed(state, start, {0, 1, 2});
    }
  });
}

TEST_CASE("Partly threaded walls keep mass, energy and flux, through a hook or in stages") {
  const Boundaries walls(Boundary::reflecting);
  auto integrator = integrator_for(
      standard(), {.boundary = [&](const State& state, double /*time*/) { walls(state); }});
  const Fields<double> state = integrator.make_fields(unit_box({12, 10}));
  set_field_from_potential(state, [](Vector3 r) {
    return Vector3{0, 0, std::max(0.4 - std::hypot(r.x - 0.2, r.y), 0.0)};
  });
  set_fluid(state, ideal(), [](Vector3 r) { return Fluid{1 + r.x, {0.5, -0.3, 0.2}, 1 + r.y}; });
  const Fields<double> start = copy_of(state);
  SECTION("whole steps") { integrator.advance(state, 0, 0.3); }
  SECTION("stages") {
    const Fluxes<double> fluxes(state);
    for (int n = 0; n < 20; ++n) {
      walls(state);
      integrator.compute_fluxes(state, fluxes);
      integrator.apply_fluxes(fluxes, state, 0.005);
    }
  }
  check_closed(state, start, {0, 1});
}

TEST_CASE("A blast between threaded walls loses nothing", "[slow]") {
  const Vector3 field = GENERATE(Vector3{0, 1}, Vector3{0.7, 0.7});
  auto integrator =
      integrator_for(standard(), {.boundary = Boundaries({}, {Boundary::reflecting})});
  const Fields<double> state = integrator.make_fields(Grid({48, 48}, {-0.5, -0.5}, {0.5, 0.5}));
  set_field(state, [&](Vector3 /*r*/) { return field; });
  set_fluid(state, ideal(), [](Vector3 r) {
    return Fluid{1, {}, std::hypot(r.x - 0.1, r.y - 0.05) < 0.1 ? 10 : 0.1};
  });
  const Fields<double> start = copy_of(state);
  CHECK(integrator.advance(state, 0, 1.5).total() == 0);
  check_closed(state, start, {1});
}

TEST_CASE("Field lines tied to walls ring like a string, at second order") {
  // vz = sin πy cos πt and Bz = cos πy sin πt, times a small amplitude.
  const auto error = [](Index cells) {
    auto integrator =
        integrator_for(standard(), {.boundary = Boundaries({}, {Boundary::reflecting})});
    const Fields<double> state = integrator.make_fields(unit_box({2, cells}));
    set_field(state, [](Vector3 /*r*/) { return Vector3{0, 1, 0}; });
    set_fluid(state, ideal(),
              [](Vector3 r) { return Fluid{1, {0, 0, 1e-6 * std::sin(pi * r.y)}, 1}; });
    integrator.advance(state, 0, 1);
    double sum = 0;
    for (Index j = 0; j < cells; ++j)
      sum +=
          std::abs(1e6 * state.momentum[2](0, j) + std::sin(pi * state.grid.cell_centre({0, j}).y));
    return sum / static_cast<double>(cells);
  };
  CHECK(std::log2(error(32) / error(64)) > 1.8);
}

TEST_CASE("Gas slips freely along a wall that only round-off threads") {
  const double normal = GENERATE(0.0, 1e-16);
  auto integrator = integrator_for({"plm-mc", "hll", "uct-hll"},
                                   {.boundary = Boundaries({}, {Boundary::reflecting})});
  const Fields<double> state = integrator.make_fields(unit_box({4, 6}));
  set_field(state, [&](Vector3 /*r*/) { return Vector3{1, normal, 0}; });
  set_fluid(state, ideal(), [](Vector3 /*r*/) { return Fluid{1, {0.5, 0, 0.3}, 1}; });
  const Fields<double> start = copy_of(state);
  integrator.advance(state, 0, 0.5);
  CHECK(difference(state, start) < 1e-14);
}

TEST_CASE("A nozzle that the user cuts into a wall still brings in its field") {
  const auto nozzle = [](const State& state, double /*time*/) {
    Boundaries({}, {Boundary::reflecting})(state);
    for_each_index(state.grid.cell_box(2).slab(1, -2, 0),
                   [&](Index3 ghost) { set_cell(state, ideal(), ghost, {1, {0, 5, 0}, 1}); });
  };
  auto integrator = integrator_for(standard(), {.boundary = nozzle});
  const Fields<double> state = integrator.make_fields(unit_box({4, 16}));
  set_field(state, [](Vector3 /*r*/) { return Vector3{0.1, 0, 0}; });
  set_fluid(state, ideal(), [](Vector3 /*r*/) { return Fluid{}; });
  integrator.advance(state, 0, 0.02);
  CHECK(totals(state).field.x > 0.105);
}

}  // namespace test
