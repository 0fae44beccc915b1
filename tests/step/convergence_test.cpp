// Fifth order on exact solutions. They are nonlinear, since a linear wave hides second-order terms.
#include "support/fifth_order.hpp"

namespace test {
namespace {

double mean_error(const State& state, const std::function<double(Index3, Vector3)>& error) {
  double sum = 0;
  for_each_index(state.grid.cell_box(),
                 [&](Index3 cell) { sum += std::abs(error(cell, state.grid.cell_centre(cell))); });
  return sum / static_cast<double>(state.grid.cell_box().size());
}

double order_from(Index cells, const std::function<double(Index)>& error) {
  return std::log2(error(cells) / error(2 * cells));
}

/// The circularly polarised wave of Berta et al. (2024), along the diagonal. It is exact in any
/// gas.
double error_of_wave(Integrator<double>& integrator, const AnyGas& gas,
                     const std::vector<Index>& cells, double periods) {
  const Fields<double> state = integrator.make_fields(unit_box(cells));
  const double root = std::sqrt(static_cast<double>(cells.size()));
  const Vector3 normal =
      (1 / root) * Vector3{1, cells.size() > 1 ? 1.0 : 0, cells.size() > 2 ? 1.0 : 0};
  const Vector3 first = (1 / std::hypot(normal.x, normal.y)) * Vector3{-normal.y, normal.x, 0};
  const Vector3 second{-normal.z * first.y, normal.z * first.x, std::hypot(normal.x, normal.y)};
  const auto turn = [&](Vector3 r, double travel) {
    const double phase = 2 * pi * (root * dot(normal, r) - travel);
    return 0.1 * (std::sin(phase) * first + std::cos(phase) * second);
  };
  set_field_from_potential(
      state, [&](Vector3 r) { return 1 / (2 * pi * root) * turn(r, 0); }, normal);
  set_fluid_of(gas, state, [&](Vector3 r) { return Fluid{1, -1 * turn(r, 0), 2}; });
  integrator.advance(state, 0, periods / root);
  return mean_error(state, [&](Index3 cell, Vector3 r) {
    return state.centred_field(1, cell) - normal.y - turn(r, periods).y;
  });
}

/// The magnetised vortex of the same paper, after a time `end`.
double error_of_vortex(Integrator<double>& integrator, Index cells, double end) {
  const Fields<double> state = integrator.make_fields({{cells, cells}, {-5, -5}, {5, 5}});
  const auto spin = [](Vector3 r) { return std::exp(1 - r.x * r.x - r.y * r.y) / (2 * pi); };
  const auto pressure = [&](Vector3 r) { return 0.5 - square(std::hypot(r.x, r.y) * spin(r)) / 4; };
  set_field_from_potential(state, [&](Vector3 r) { return Vector3{0, 0, spin(r) / 2}; });
  for_each_index(state.grid.cell_box(), [&](Index3 cell) {
    state.field[2](cell) = std::sqrt(2 * pressure(state.grid.cell_centre(cell)));
  });
  set_fluid(state, ideal(), [&](Vector3 r) {
    return Fluid{1, {1 - spin(r) * r.y, 1 + spin(r) * r.x, 0}, pressure(r)};
  });
  integrator.advance(state, 0, end);
  return mean_error(state, [&](Index3 cell, Vector3 r) {
    const Vector3 from{std::remainder(r.x - end, 10), std::remainder(r.y - end, 10), 0};
    return state.centred_field(0, cell) + spin(from) * from.y;
  });
}

}  // namespace

TEST_CASE("The Alfven wave has the errors of an independent model of the scheme") {
  // That model has WENO-Z, C = 0.4 and no limit on its corrections.
  auto integrator = fifth_order({.cfl = 0.4}, ideal(), {"wenoz", "hlld", "uct-hlld"});
  CHECK_THAT(error_of_wave(integrator, ideal(), {16, 16}, 1) / 5.82e-5, near(1, 0.03));
  CHECK_THAT(error_of_wave(integrator, ideal(), {32, 32}, 1) / 1.61e-6, near(1, 0.03));
}

TEST_CASE("The Alfven wave converges at fifth order in 1D, 2D and 3D") {
  const std::size_t dimensions = GENERATE(1, 2, 3);
  auto integrator = fifth_order();
  CHECK(order_from(12, [&](Index n) {
          return error_of_wave(integrator, ideal(), std::vector(dimensions, n), 0.25);
        }) > 4.7);
}

TEST_CASE("Every gas, solver and emf that reconstructs reaches fifth order") {
  const auto order_of = [](const AnyGas& gas, const Names& names) {
    auto integrator = fifth_order({}, gas, names);
    return order_from(16, [&](Index n) { return error_of_wave(integrator, gas, {n, n}, 0.25); });
  };
  for (const std::string& emf : run::names_of(run::Part::emf)) {
    CAPTURE(emf);
    if (emf == "arithmetic" || emf == "ct-contact") {
      CHECK_THROWS_WITH(order_of(ideal(), {"mp5", "hlld", emf}), says("second order"));
    } else {
      CHECK(order_of(ideal(), {"mp5", "hlld", emf}) > 4.7);
    }
  }
  for (const std::string& solver : run::names_of(run::Part::riemann)) {
    CAPTURE(solver);
    CHECK(order_of(ideal(), {"wenoz", solver, "uct-hll"}) > 4.7);
  }
  for (const AnyGas& gas :
       {AnyGas(IsothermalGas(2)), AnyGas(Polytrope{2, 2}), AnyGas(StiffenedGas{2.5, 1})})
    CHECK(order_of(gas, {"mp5", "hlld", "uct-hlld"}) > 4.7);
}

TEST_CASE("The magnetised vortex converges at better than fourth order") {
  auto integrator = fifth_order();
  CHECK(order_from(48, [&](Index n) { return error_of_vortex(integrator, n, 1); }) > 4.5);
}

TEST_CASE("A supersonic shear keeps fifth order where its fluxes have flat extrema") {
  const double drift = GENERATE(1, 2);
  auto integrator = fifth_order({.cfl = 0.2});  // or the error of RK4 would be the larger
  const auto error = [&](Index n) {
    const Fields<double> state = integrator.make_fields(unit_box({n, n}));
    set_fluid(state, ideal(), [&](Vector3 r) {
      const double shear = std::sin(2 * pi * (r.x + r.y));
      return Fluid{1, {drift + shear, -shear, 0}, 0.01};
    });
    integrator.advance(state, 0, 0.01);
    return mean_error(state, [&](Index3 cell, Vector3 /*r*/) { return state.density(cell) - 1; });
  };
  CHECK(order_from(48, error) > 4.5);
}

TEST_CASE("A flow through a potential stays steady to fifth order, and keeps its energy") {
  const auto potential = [](Vector3 r) { return std::sin(2 * pi * (r.x + r.y)) / 5; };
  // Bernoulli's law for p = ρ^(5/3) and a mass flux of 1/2.
  const auto density = [&](Vector3 r) {
    double rho = 1;
    for (int n = 0; n < 40; ++n)
      rho = std::pow((2.625 - potential(r) - 0.125 / rho / rho) / 2.5, 1.5);
    return rho;
  };
  auto integrator = fifth_order({.potential = potential});
  const auto error = [&](Index n) {
    const Fields<double> state = integrator.make_fields(unit_box({n, n}));
    set_fluid(state, ideal(), [&](Vector3 r) {
      const double speed = std::sqrt(0.125) / density(r);
      return Fluid{density(r), {speed, speed, 0}, std::pow(density(r), 5.0 / 3)};
    });
    const auto energy = [&] { return totals(state).energy + potential_energy(state, potential); };
    const double before = energy();
    integrator.advance(state, 0, 0.3);
    CHECK_THAT(energy(), near(before, 1e-14));
    return mean_error(state,
                      [&](Index3 cell, Vector3 r) { return state.density(cell) - density(r); });
  };
  CHECK(order_from(16, error) > 4.7);
}

TEST_CASE("A scalar with a source converges at fifth order, through its extrema") {
  // It decays at the rate cos t, in a gas of uneven density that drifts.
  auto integrator = fifth_order({.source = [](const Stage<double>& stage) {
    for_each_index(stage.input.grid.cell_box(), [&](Index3 cell) {
      stage.output.scalars[0](cell) -=
          stage.dt * std::cos(stage.time) * stage.input.scalars[0](cell);
    });
  }});
  const auto dye = [](Vector3 r) { return (1 + std::sin(2 * pi * (r.x - r.y))) / 2; };
  const Vector3 velocity{0.5, 1, 0};
  const auto error = [&](Index n) {
    const Fields<double> state = integrator.make_fields(unit_box({n, n}), 1);
    set_fluid(state, ideal(), [&](Vector3 r) {
      return Fluid{1 + std::sin(2 * pi * (r.x + r.y)) / 2, velocity, 1};
    });
    set_dye(state, dye);
    CHECK(integrator.advance(state, 0, 0.25).total() == 0);
    return mean_error(state, [&](Index3 cell, Vector3 r) {
      return state.concentration(state.scalars[0], cell) -
             dye(r - 0.25 * velocity) * std::exp(-std::sin(0.25));
    });
  };
  CHECK(order_from(32, error) > 4.7);
}

TEST_CASE("A box with walls is a quarter of a periodic one, to round-off") {
  const auto result = [](Index cells, double size, Boundary sides) {
    auto integrator = fifth_order({.boundary = Boundaries(sides)});
    Fields<double> state = integrator.make_fields({{cells, cells}, {0, 0}, {size, size}});
    set_field_from_potential(state, [](Vector3 r) {
      return Vector3{0, 0, std::sin(pi * r.x) * std::sin(2 * pi * r.y) / 5};
    });
    set_fluid(state, ideal(), [](Vector3 r) {
      return Fluid{1 + std::cos(pi * r.y) / 5,
                   {std::sin(pi * r.x) * std::cos(pi * r.y), std::sin(2 * pi * r.y) / 3, 0.2}};
    });
    take_steps(integrator, state, 10, 0.01);
    return state;
  };
  CHECK(difference(result(16, 1, Boundary::reflecting), result(32, 2, Boundary::periodic)) < 1e-13);
}

TEST_CASE("RK4 is of fourth order in time") {
  // The dye of a gas at rest grows at the rate 2t times itself.
  auto integrator = integrator_for(
      standard(), {.stepper = Stepper::rk4, .source = [](const Stage<double>& stage) {
                     stage.output.scalars[0]({}) +=
                         stage.dt * 2 * stage.time * stage.input.scalars[0]({});
                   }});
  const auto error = [&](Index steps) {
    const Fields<double> state = integrator.make_fields({{1}, {0}, {100}}, 1);
    set_fluid(state, ideal(), [](Vector3 /*r*/) { return Fluid{}; });
    state.scalars[0]({}) = 1;
    take_steps(integrator, state, static_cast<int>(steps), 1 / static_cast<double>(steps));
    return std::abs(state.scalars[0]({}) - std::exp(1.0));
  };
  CHECK_THAT(order_from(32, error), near(4, 0.1));
}

}  // namespace test
