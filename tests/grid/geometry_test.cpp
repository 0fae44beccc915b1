// Stretched and curved grids: their measures, what they refuse, and what holds to round-off.
#include "support/domains.hpp"

namespace test {
namespace {

double volume_of(const Grid& grid) {
  double sum = 0;
  for_each_index(grid.cell_box(), [&](Index3 cell) { sum += grid.cell_volume(cell); });
  return sum;
}

double scalar_mass(const State& state) {
  double sum = 0;
  for_each_index(state.grid.cell_box(), [&](Index3 cell) {
    sum += state.scalars[0](cell) * state.grid.cell_volume(cell);
  });
  return sum;
}

/// Returns the repairs that it took.
Repairs check_conservation(const Domain& domain, const Names& names, Options<double> options = {},
                           const std::function<void(const State&)>& disturb = {}) {
  CAPTURE(domain.name, names.reconstruction, names.riemann, names.emf);
  options.boundary = domain.sides;
  auto integrator = integrator_for(names, options);
  const Fields<double> state = integrator.make_fields(domain.grid, 1);
  set_rough(domain, state);
  if (disturb) disturb(state);
  // The dye fills its whole range, so that any overshoot leaves it.
  for_each_index(state.grid.cell_box(), [&](Index3 cell) {
    state.scalars[0](cell) = run::noise(8, cell) > 0 ? state.density(cell) : 0;
  });
  const auto measure = [&] {
    const double binding = options.potential ? potential_energy(state, options.potential) : 0;
    const bool turns = domain.grid.geometry() != Geometry::cartesian;
    return std::array{totals(state).mass, totals(state).energy + binding, scalar_mass(state),
                      turns ? angular_momentum(state) : 1};
  };
  const std::array before = measure();
  const Repairs repairs = take_steps(integrator, state, 6);
  std::array after = measure();
  after[1] -= repairs.energy_added;
  for (std::size_t n = 0; n < before.size(); ++n) CHECK_THAT(after[n] / before[n], near(1, 2e-14));
  CHECK(max_div_b(state) < 1e-14);
  CHECK(dye_excess(state) < 1e-14);
  return repairs;
}

/// Tears the gas apart at the first cells, which lie on the axis if there is one.
void tear(const State& state) {
  for_each_index(state.grid.cell_box(), [&](Index3 cell) {
    const Index3 global = cell + state.grid.offset();
    const double speed = 30 * run::noise(1, global);
    set_cell(state, ideal(), cell,
             {state.density(cell), {global.i < 4 ? speed : 0, global.j < 3 ? 20.0 : 0, 5}, 0.01});
  });
}

}  // namespace

TEST_CASE("Cells have the volumes, areas, lengths and centroids of their shapes") {
  CHECK_THAT(volume_of(domain_named("ball").grid), near(4 * pi / 3, 1e-14));
  for (const char* name : {"meridian", "shell"})
    CHECK_THAT(volume_of(domain_named(name).grid), near(4 * pi / 3 * (8 - 0.125), 1e-13));
  for (const char* name : {"radius", "disc", "cylinder"})
    CHECK_THAT(volume_of(domain_named(name).grid), near(pi, 1e-14));
  CHECK_THAT(volume_of(domain_named("R-z plane").grid), near(2 * pi, 1e-14));

  const Grid octants(Geometry::spherical, {1, 2, 4}, {0, 0, 0}, {2, pi, 2 * pi});
  CHECK(gap(octants.cell_centre({}), Vector3{1.5, 1, pi / 4}) < 1e-15);
  CHECK_THAT(octants.face_area(0, {1, 0, 0}), near(2 * pi, 1e-14));
  CHECK_THAT(octants.face_area(1, {0, 1, 0}), near(pi, 1e-15));
  CHECK(octants.face_area(1, {0, 2, 0}) == 0);
  CHECK_THAT(octants.face_area(2, {}), near(pi, 1e-15));
  CHECK_THAT(octants.edge_length(2, {1, 1, 0}), near(pi, 1e-15));
  CHECK(octants.block({{0, 1, 2}, {1, 2, 4}}).cell_centre({}) == octants.cell_centre({0, 1, 2}));
  CHECK(octants.cell_at(2, 3.2) == 2);

  CHECK(gap(Axis::geometric(3, 1, 8).faces()[2], 4.0) < 1e-14);
  CHECK(gap(Axis::geometric(3, 0, 13, 3).faces()[2], 4.0) < 1e-14);
  CHECK(Grid(Geometry::cartesian, {Axis({0, 0.1, 0.2, 0.3})}) == Grid({3}, {0}, {0.3}));
  CHECK(gap(to_cartesian(Geometry::spherical, {2, pi / 2, pi / 2}), Vector3{0, 2, 0}) < 1e-15);
  for (const Geometry geometry :
       {Geometry::cylindrical, Geometry::spherical, Geometry::cylindrical_rz})
    CHECK(gap(to_cartesian(geometry, from_cartesian(geometry, {1, -2, 3})), Vector3{1, -2, 3}) <
          2e-15);
}

TEST_CASE("A grid that makes no sense is refused with the cause") {
  using enum Geometry;
  CHECK_THROWS_WITH(Axis({0, 2, 1}), says("face 2 is at 1"));
  CHECK_THROWS_WITH(Axis({0, std::nan("")}), says("finite and increasing"));
  CHECK_THROWS_WITH(Axis::geometric(4, 0, 1), says("0 < lower"));
  CHECK_THROWS_WITH(Grid(cylindrical, {4}, {-1}, {1}), says("R cannot be negative"));
  CHECK_THROWS_WITH(Grid(spherical, {4, 4}, {1, 0}, {2, 3.2}), says("within 0 and pi"));
  CHECK_THROWS_WITH(Grid(spherical, {4, 4, 4}, {1, 0, 0}, {2, 1, pi}), says("full circle"));
  CHECK_THROWS_WITH(Grid(cylindrical, {4, 5}, {0, 0}, {1, 2 * pi}), says("an even number"));
  CHECK_THROWS_WITH(Grid(cylindrical, {4, 4}, {1, 0}, {2, 360}), says("more than 2 pi"));
  CHECK_THROWS_WITH(Grid(cylindrical_rz, {4, 4, 4}, {1, 0, 0}, {2, 1, 1}), says("at most 2"));
}

TEST_CASE("Boundaries and features that a grid cannot have are refused by name") {
  const auto step = [](const Grid& grid, const Options<double>& options) {
    auto integrator = integrator_for(standard(), options);
    const Fields<double> state = integrator.make_fields(grid);
    set_fluid(state, ideal(), [](Vector3 /*r*/) { return Fluid{}; });
    integrator.step(state, 0, 1e-3);
  };
  const Domain& shell = domain_named("shell");
  CHECK_THROWS_WITH(step(shell.grid, {}), says("r cannot be periodic"));
  CHECK_THROWS_WITH(step({Geometry::cartesian, {ragged(8, 0, 1)}}, {}), says("periodic()"));
  CHECK_THROWS_WITH(step(shell.grid, {.boundary = Boundaries(Boundary::outflow)}),
                    says("must be 'axis'"));
  CHECK_THROWS_WITH(step(domain_named("wedge").grid, {.boundary = shell.sides}),
                    says("cannot be 'axis'"));
  CHECK_THROWS_WITH(step(shell.grid.block({{}, {9, 8, 4}}), {.boundary = shell.sides}),
                    says("full circle"));
  CHECK_THROWS_WITH(step(shell.grid, {.boundary = shell.sides, .energy_correction = true}),
                    says("energy correction needs a uniform"));
  CHECK_THROWS_WITH(ShearingBox<double>(run::named_scheme(ideal(), standard()), shell.grid, {}),
                    says("shearing box needs a uniform"));
  CHECK_THROWS_WITH(Decomposition(shell.grid, 2, 2, {0, 0, 2}), says("cut along phi"));
  CHECK_THROWS_WITH(set_field_from_potential(Fields<double>(domain_named("meridian").grid, {}),
                                             [](Vector3 /*r*/) { return Vector3{}; }, {1, 0, 0}),
                    says("must lie along z"));
}

TEST_CASE("A potential gives the physical curl, whichever way round the axes are") {
  for (const char* name : {"radius", "disc", "R-z plane", "meridian", "shell"}) {
    CAPTURE(name);
    const Fields<double> state(domain_named(name).grid, {});
    const Geometry geometry = state.grid.geometry();
    // A = R/2 along φ is a unit field along z.
    set_field_from_potential(state,
                             [&](Vector3 at) {
                               const Vector3 r = to_cartesian(geometry, at);
                               return components_at(geometry, at, {-r.y / 2, r.x / 2, 0});
                             },
                             {0, 0, 2});
    for_each_index(state.grid.cell_box(), [&](Index3 cell) {
      const Conserved<double> u = state.conserved(cell);
      const Vector3 exact = components_at(geometry, state.grid.cell_centre(cell), {0, 0, 3});
      CHECK(gap(Vector3{u.bx, u.by, u.bz}, exact) <
            (geometry == Geometry::spherical ? 0.12 : 1e-13));
    });
  }
}

TEST_CASE("A gas at rest stays at rest on every grid") {
  for (const Domain& domain : all_domains()) {
    for (const char* reconstruction : {"plm-mc", "mp5"}) {
      CAPTURE(domain.name, reconstruction);
      auto integrator =
          integrator_for({reconstruction, "hlld", "uct-hlld"}, {.boundary = domain.sides});
      const Fields<double> state = integrator.make_fields(domain.grid);
      set_fluid(state, ideal(), [](Vector3 /*r*/) { return Fluid{0.7, {}, 1.3}; });
      const Fields<double> start = copy_of(state);
      take_steps(integrator, state, 10);
      CHECK(difference(state, start) < 1e-14);
    }
  }
}

TEST_CASE("Every grid conserves mass, energy, scalars, angular momentum and div B") {
  for (const Domain& domain : all_domains()) {
    check_conservation(domain, standard());
    check_conservation(domain, {"mp5", "roe", "ct-contact"},
                       {.stepper = Stepper::rk3, .potential = [&](Vector3 r) {
                          const bool is_round = domain.grid.geometry() != Geometry::cartesian;
                          return is_round ? -1 / (r.x + 0.5) : std::cos(2 * pi * r.x);
                        }});
  }
}

TEST_CASE("Every policy is conservative round the poles") {
  const Domain& shell = domain_named("shell");
  for (const std::string& name : run::names_of(run::Part::reconstruction))
    check_conservation(shell, {name, "hlld", "uct-hlld"});
  for (const std::string& name : run::names_of(run::Part::riemann))
    check_conservation(shell, {"plm-mc", name, "uct-hlld"});
  for (const std::string& name : run::names_of(run::Part::emf))
    check_conservation(shell, standard(name));
}

TEST_CASE("Repairs beside the axis are conservative") {
  for (const char* name : {"disc", "cylinder", "R-z plane", "meridian", "shell"})
    CHECK(check_conservation(domain_named(name), {"mp5", "roe", "uct-hlld"}, {}, tear).first_order >
          0);
}

TEST_CASE("Floors count the mass that they add to curved cells") {
  const Domain& shell = domain_named("shell");
  auto integrator =
      integrator_for(standard(), {.boundary = shell.sides, .limits = {.min_density = 1}});
  const Fields<double> state = integrator.make_fields(shell.grid);
  set_rough(shell, state);
  const double mass = totals(state).mass;
  const Repairs repairs = take_steps(integrator, state, 3);
  CHECK(repairs.mass_added > 1);
  CHECK_THAT(totals(state).mass - mass, near(repairs.mass_added, 1e-13));
}

TEST_CASE("An equilibrium in a point mass's field is kept on a sphere") {
  const Domain& shell = domain_named("shell");
  const auto atmosphere = [](const State& state) {
    set_fluid(state, ideal(),
              [](Vector3 r) { return Fluid{std::exp(1 / r.x), {}, std::exp(1 / r.x)}; });
  };
  auto integrator = integrator_for(standard(), {.boundary = shell.sides,
                                                .potential = [](Vector3 r) { return -1 / r.x; },
                                                .equilibrium = atmosphere});
  const Fields<double> state = integrator.make_fields(shell.grid);
  atmosphere(state);
  const Fields<double> start = copy_of(state);
  take_steps(integrator, state, 10);
  CHECK(difference(state, start) < 1e-13);
}

TEST_CASE("A split monopole passes through an outflow with its own flux") {
  const Fields<double> state({Geometry::spherical, {Axis::geometric(16, 1, 3)}}, {2});
  set_field(state, [](Vector3 r) { return Vector3{1 / square(r.x)}; });
  set_fluid(state, ideal(), [](Vector3 /*r*/) { return Fluid{}; });
  Boundaries{Boundary::outflow}(state);
  for (const Index face : {-2, -1, 17, 18})
    CHECK_THAT(state.field[0](face) * square(state.grid.face_position(0, face)), near(1, 1e-14));
}

TEST_CASE("Results round the poles are bitwise identical on any threads, repairs included") {
  const Domain shell{"",
                     {Geometry::spherical, {12, 16, 24}, {0.5, 0, 0}, {2, pi, 2 * pi}},
                     domain_named("shell").sides};
  const auto run = [&](int count) {
    const Threads threads(count);
    auto integrator = integrator_for({"mp5", "roe", "uct-hlld"}, {.boundary = shell.sides});
    Fields<double> state = integrator.make_fields(shell.grid);
    set_rough(shell, state, 0.05);
    tear(state);
    CHECK(take_steps(integrator, state, 4).first_order > 0);
    return state;
  };
  CHECK(difference(run(3), run(1)) == 0);
}

TEST_CASE("The caller's blocks are bitwise identical to one block, even if they cut the circle") {
  const Domain& shell = domain_named("shell");
  auto integrator = integrator_for(standard());
  const Fields<double> whole = integrator.make_fields(shell.grid);
  set_rough(shell, whole);
  shell.sides(whole);
  const Fluxes<double> expected(whole);
  integrator.compute_fluxes(whole, expected);

  // Each block's views are windows on the whole arrays, which gathers the rings.
  const Fluxes<double> gathered(whole);
  const Fields<double> result = copy_of(whole);
  const auto for_each_block = [&](const auto& work) {
    for_each_index({{}, {2, 2, 2}}, [&](Index3 n) {
      const Index3 first{5 * n.i, 3 * n.j, 5 * n.k};
      const Index3 back = Index3{} - first;
      const Grid block = shell.grid.block(
          Box{first, first + Index3{5, 3 + 2 * n.j, 5}}.within(shell.grid.cell_box()));
      State from(block);
      State to(block);
      FluxView<double> fluxes;
      whole.for_each_component([&](int c) {
        from[c] = whole[c].shifted(back);
        to[c] = result[c].shifted(back);
        for (int axis = 0; axis < 3; ++axis)
          fluxes.face[axis][c] = gathered.face[axis][c].shifted(back);
      });
      for (int axis = 0; axis < 3; ++axis) fluxes.edge[axis] = gathered.edge[axis].shifted(back);
      work(from, to, fluxes);
    });
  };
  for_each_block([&](const State& from, const State& /*to*/, const FluxView<double>& fluxes) {
    integrator.compute_fluxes(from, fluxes);
  });
  average_on_axis(shell.grid, gathered.edge[0]);
  for_each_block([&](const State& from, const State& to, const FluxView<double>& fluxes) {
    integrator.apply_fluxes(fluxes, from, from, to, 1e-3, 1);
  });
  set_field_on_axis(result);
  integrator.apply_fluxes(expected, whole, 1e-3);
  CHECK(difference(result, whole) == 0);
}

}  // namespace test
