// Stratified gas beside open boundaries, and grids that end at or near the axis or the centre.
#include "support/domains.hpp"
#include "support/ways_in.hpp"

namespace test {
namespace {

double gain_of_mass(Integrator<double>& integrator, const State& state, double time) {
  const double before = totals(state).mass;
  integrator.advance(state, 0, time);
  return totals(state).mass / before - 1;
}

double top_speed(const State& state) {
  double top = 0;
  for_each_index(state.grid.cell_box(), [&](Index3 cell) {
    const Primitive<double> w = state.primitive(ideal(), cell);
    top = std::max(top, std::hypot(w.vx, w.vy, w.vz));
  });
  return top;
}

void set_atmosphere_in(const AnyGas& gas, const State& state,
                       const std::function<double(Vector3)>& potential) {
  set_fluid_of(gas, state, [&](Vector3 r) {
    return Fluid{std::exp(-potential(r)), {}, std::exp(-potential(r))};
  });
}

}  // namespace

TEST_CASE("An atmosphere keeps its mass under an outflow boundary, along any axis") {
  const AnyGas gas = GENERATE(AnyGas(ideal()), AnyGas(IsothermalGas(1)));
  const int axis = GENERATE(0, 1);
  const double sign = GENERATE(1, -1);
  CAPTURE(gas.index(), axis, sign);
  const auto potential = [=](Vector3 r) { return sign * r[axis]; };
  const AxisBoundaries ends{sign > 0 ? Boundary::reflecting : Boundary::outflow,
                            sign > 0 ? Boundary::outflow : Boundary::reflecting};
  const Listener listener;
  auto integrator =
      integrator_of(gas, standard(),
                    {.boundary = axis == 0 ? Boundaries(ends, {}) : Boundaries({}, ends),
                     .warn = listener,
                     .potential = potential});
  const Fields<double> state =
      integrator.make_fields(axis == 0 ? Grid({64}, {0}, {4}) : Grid({1, 64}, {}, {4, 4}));
  set_atmosphere_in(gas, state, potential);
  CHECK(std::abs(gain_of_mass(integrator, state, 50)) < 0.01);
  CHECK(listener.heard->empty());
}

TEST_CASE("A stratified disc keeps its mass for ten orbits between outflow boundaries", "[slow]") {
  constexpr double thickness = 0.1;
  const bool is_spherical = GENERATE(false, true);
  const auto cylindrical = [=](Vector3 r) {
    return is_spherical ? Vector3{r.x * std::sin(r.y), r.x * std::cos(r.y)} : r;
  };
  const auto potential = [=](Vector3 r) {
    return -1 / std::hypot(cylindrical(r).x, cylindrical(r).y);
  };
  const IsothermalGas gas(thickness);
  auto integrator = integrator_for(
      standard(), {.boundary = Boundaries(Boundary::outflow), .warn = {}, .potential = potential},
      gas);
  const double middle = is_spherical ? pi / 2 : 0;
  const Fields<double> state =
      integrator.make_fields({is_spherical ? Geometry::spherical : Geometry::cylindrical_rz,
                              {24, 24},
                              {1, middle - 0.3},
                              {2, middle + 0.32}});
  set_fluid(state, gas, [&](Vector3 r) {
    const double radius = cylindrical(r).x;
    return Fluid{
        std::pow(radius, -1.5) * std::exp(-(potential(r) + 1 / radius) / square(thickness)),
        {0, 0, std::sqrt(1 / radius - 1.5 * square(thickness))}};
  });
  CHECK(std::abs(gain_of_mass(integrator, state, 20 * pi)) < 0.05);
}

TEST_CASE("A magnetised column keeps its mass and its field between outflow boundaries") {
  const auto [beta, height] = GENERATE(std::pair{1.0, 2.0}, std::pair{100.0, 4.0});
  const IsothermalGas gas(1);
  auto integrator = integrator_for(standard(),
                                   {.boundary = Boundaries(Boundary::outflow),
                                    .potential = [](Vector3 r) { return square(r.x) / 2; }},
                                   gas);
  const Fields<double> state = integrator.make_fields(Grid({64}, {-height}, {height}));
  const auto density = [b = beta](Vector3 r) { return std::exp(-square(r.x) / (2 + 2 / b)); };
  set_field(state,
            [&, b = beta](Vector3 r) { return Vector3{0, std::sqrt(2 / b * density(r)), 0}; });
  set_fluid(state, gas, [&](Vector3 r) { return Fluid{density(r)}; });
  const double energy = totals(state).magnetic_energy;
  const double top = state.field[1](63);
  CHECK(std::abs(gain_of_mass(integrator, state, 20 * pi)) < 0.02);
  CHECK_THAT(totals(state).magnetic_energy / energy, near(1, 0.02));
  CHECK(state.field[1](63) < 1.1 * top);
}

TEST_CASE("An isentropic ideal gas keeps its temperature under an outflow boundary") {
  auto integrator = integrator_for(
      standard(), {.boundary = Boundaries({Boundary::reflecting, Boundary::outflow}, {}),
                   .potential = [](Vector3 r) { return r.x; }});
  const Fields<double> state = integrator.make_fields(Grid({64}, {0}, {4}));
  const auto temperature = [](Vector3 r) { return (5 - r.x) / 2.5; };
  set_fluid(state, ideal(), [&](Vector3 r) {
    return Fluid{std::pow(temperature(r), 1.5), {}, std::pow(temperature(r), 2.5)};
  });
  integrator.advance(state, 0, 100);
  const Primitive<double> top = state.primitive(ideal(), {63});
  CHECK_THAT(top.p / top.rho / temperature(state.grid.cell_centre({63})), near(1, 0.01));
}

TEST_CASE("A subsonic stream through outflow, and a disc with long cells in phi, are warned of") {
  const auto warnings_of = [](Index around, Vector3 velocity) {
    const Listener listener;
    const Fields<double> state({Geometry::cylindrical, {8, around}, {1, 0}, {2, 2 * pi}}, {2});
    set_fluid(state, ideal(), [&](Vector3 r) { return Fluid{1 / r.x, velocity, 0.6 / r.x}; });
    integrator_for(
        standard(),
        {.boundary = Boundaries({Boundary::reflecting, Boundary::outflow}, {}),
         .warn = listener,
         .potential = [&](Vector3 r) { return (0.6 + square(velocity.y)) * std::log(r.x); }})
        .check(state);
    return *listener.heard;
  };
  CHECK(warnings_of(32, {0, 10, 0}).empty());
  CHECK_THAT(warnings_of(8, {0, 10, 0}), says("use more cells in phi"));
  for (const double speed : {-0.1, 0.1})
    CHECK_THAT(warnings_of(8, {speed, 0, 0}), says("a subsonic stream"));
}

TEST_CASE("Resistivity leaves a uniform field alone beside an open boundary near the centre") {
  auto integrator = integrator_for(
      standard(),
      with({.resistivity = 0.01},
           {.boundary = Boundaries({Boundary::outflow, Boundary::reflecting}, {Boundary::axis})}));
  const Fields<double> state = integrator.make_fields(
      {Geometry::spherical, {16, 12}, {GENERATE(1e-8, 1e-3, 0.02, 0.1), 0}, {1, pi}});
  set_field_from_potential(state, [](Vector3 /*r*/) { return Vector3{}; }, {0, 0, 0.5});
  set_fluid(state, ideal(), [](Vector3 /*r*/) { return Fluid{}; });
  CHECK(integrator.advance(state, 0, 0.5).total() == 0);
  CHECK(top_speed(state) < 0.05);
}

TEST_CASE("Uniform gas still falls freely through outflow boundaries") {
  auto integrator = integrator_for(standard(), {.boundary = Boundaries(Boundary::outflow),
                                                .potential = [](Vector3 r) { return 3 * r.x; }});
  const Fields<double> state = integrator.make_fields(unit_box({16}));
  set_fluid(state, ideal(), [](Vector3 /*r*/) { return Fluid{}; });
  CHECK(std::abs(gain_of_mass(integrator, state, 1)) < 1e-12);
  CHECK_THAT(state.momentum[0](0), near(-3, 1e-12));
}

TEST_CASE("A boundary that cannot hold stratified gas is warned of") {
  const auto potential = [](Vector3 r) { return r.x; };
  const Fields<double> state(unit_box({16}), {2});
  set_atmosphere_in(ideal(), state, potential);
  const auto with = [&](AxisBoundaries ends, const Listener& listener) {
    return integrator_for(
        standard(), {.boundary = Boundaries(ends, {}), .warn = listener, .potential = potential});
  };
  for (const auto& [floor, words] : {std::pair{Boundary::outflow, "rests on an outflow"},
                                     std::pair{Boundary::diode, "rests on a diode"}}) {
    const Listener listener;
    with({floor, Boundary::reflecting}, listener).check(state);
    CHECK_THAT(*listener.heard, says(words));
  }
  const Listener listener;
  const AxisBoundaries ends{Boundary::reflecting, Boundary::outflow};
  Boundaries(ends, {})(state);
  with(ends, listener).compute_fluxes(state, Fluxes<double>(state));
  CHECK_THAT(*listener.heard, says("fill_ghosts"));
}

TEST_CASE("Ghosts that straddle the axis do not shorten the time step") {
  const auto [cells, gap] = GENERATE(std::pair{30, 0.05}, std::pair{32, pi / 66});
  const Boundary kind = GENERATE(Boundary::reflecting, Boundary::outflow);
  auto integrator = integrator_for(standard(), {.boundary = Boundaries(kind)});
  const Fields<double> state =
      integrator.make_fields({Geometry::spherical, {8, cells}, {1, gap}, {2, pi - gap}});
  set_fluid(state, ideal(), [](Vector3 /*r*/) { return Fluid{}; });
  const double expected = integrator.stable_dt(state);
  Clock clock;
  integrator.step_towards(state, clock, 1);
  CHECK(clock.time == expected);
}

TEST_CASE("A field decays beside an open boundary just short of the axis, as it does on the axis") {
  const std::vector<Index> cells = GENERATE(std::vector<Index>{32}, std::vector<Index>{16, 8});
  const auto energy_left = [&](double inner) {
    const Boundaries sides({inner == 0 ? Boundary::axis : Boundary::outflow, Boundary::reflecting},
                           {});
    auto integrator = integrator_for(standard(), with({.resistivity = 0.01}, {.boundary = sides}));
    const Fields<double> state =
        integrator.make_fields({Geometry::cylindrical, cells, {inner, 0}, {1, 2 * pi}});
    set_field_from_potential(state, [&](Vector3 r) {
      const double across = cells.size() == 1 ? 0 : r.x * (1 - r.x) * std::sin(r.y);
      return Vector3{0, 0, 1e-3 * (std::cos(pi * r.x) / pi + across)};
    });
    set_fluid(state, ideal(), [](Vector3 /*r*/) { return Fluid{}; });
    const double before = totals(state).magnetic_energy;
    integrator.advance(state, 0, 1);
    return totals(state).magnetic_energy / before;
  };
  const double expected = energy_left(0);
  CHECK(expected < 0.9);
  for (const double inner : {1e-8, 1e-4, 1e-3, 0.02})
    CHECK_THAT(energy_left(inner), near(expected, 0.02));
}

TEST_CASE("A theta that just misses the pole is warned of") {
  const Listener listener;
  auto integrator = integrator_for(
      standard(), {.boundary = Boundaries({Boundary::outflow}, {Boundary::axis, Boundary::outflow}),
                   .warn = listener});
  const Fields<double> state =
      integrator.make_fields({Geometry::spherical, {4, 8}, {1, 0}, {2, 3.14159}});
  set_fluid(state, ideal(), [](Vector3 /*r*/) { return Fluid{}; });
  integrator.advance(state, 0, 0.1);
  CHECK_THAT(*listener.heard, says("is not the polar axis"));
}

TEST_CASE("A uniform field or flow through the centre of a sphere stirs less on a finer grid") {
  const auto error_on = [](Index cells, double field, double flow) {
    const auto stream = [=](Vector3 r) {
      return Fluid{1, components_at(Geometry::spherical, r, {0, 0, flow}), 1};
    };
    Boundaries sides({Boundary::reflecting, flow == 0 ? Boundary::reflecting : Boundary::inflow},
                     {Boundary::axis});
    if (flow != 0)
      sides.set_inflow(0, End::high, {ideal(), [=](Vector3 r) { return InflowState{stream(r)}; }});
    auto integrator = integrator_for(standard(), {.boundary = sides});
    const Fields<double> state =
        integrator.make_fields({Geometry::spherical, {cells, cells}, {}, {1, pi}});
    set_field_from_potential(state, [](Vector3 /*r*/) { return Vector3{}; }, {0, 0, field});
    set_fluid(state, ideal(), stream);
    integrator.advance(state, 0, 0.25);
    return top_speed(state) - flow;
  };
  for (const auto& [field, flow] : {std::pair{1.0, 0.0}, std::pair{0.0, 0.5}}) {
    const double coarse = error_on(12, field, flow);
    CHECK(coarse < 0.05);
    CHECK(error_on(24, field, flow) < coarse / 2);
  }
}

}  // namespace test
