// Patches on the boundaries and in the corners of a domain.
#include "refinement/levels.hpp"

namespace test {
namespace {

/// Noise, and a field that threads the walls.
void set_threaded(const Domain& domain, const State& state) {
  const Grid& grid = state.grid;
  set_rough(domain, state);
  const bool is_flat = grid.geometry() == Geometry::cartesian;
  const bool is_annulus = grid.geometry() == Geometry::cylindrical && grid.domain_lower().x > 0;
  const Fields<double> mean(grid, {});
  set_field_from_potential(
      mean, [&](Vector3 r) { return Vector3{0, 0, is_annulus ? r.y / 3 : 0}; },
      is_flat ? Vector3{0.4, -0.3, 0.2} : Vector3{0, 0, grid.dimensions() > 1 ? 0.4 : 0});
  for (int axis = 0; axis < 3; ++axis)
    for_each_index(grid.face_box(axis),
                   [&](Index3 at) { state.field[axis](at) += mean.field[axis](at); });
  for_each_index(grid.cell_box(), [&](Index3 at) { state.energy(at) += 0.5; });
}

/// Along each axis, a `place` of 0 is the low boundary, 1 neither, 2 the high one, and 3 both.
Box cells_at(const Grid& grid, Index3 place) {
  Box cells = grid.cell_box();
  for (int axis = 0; axis < grid.dimensions(); ++axis) {
    const Index first = place[axis] * (grid.cells()[axis] - 2) / 2;
    if (place[axis] < 3) cells = cells.slab(axis, first, first + 2);
  }
  return cells;
}

/// Every place in a plane, and a choice of those in space.
std::vector<Index3> places_in(const Grid& grid) {
  if (grid.dimensions() == 3)
    return {{0, 0, 0}, {2, 2, 2}, {1, 2, 0}, {0, 3, 0}, {1, 0, 3}, {2, 2, 3}};
  std::vector<Index3> places;
  for_each_index({{}, {4, grid.dimensions() == 2 ? 4 : 1, 1}},
                 [&](Index3 place) { places.push_back(place); });
  return places;
}

/// The cells and ghosts of a patch, but for the mirror images behind the boundaries of a radius or
/// of θ. Those have other areas than their originals.
Box solenoidal_cells(const State& fine) {
  const Grid& grid = fine.grid;
  Box cells = grid.cell_box(fine.ghosts());
  const int curved = grid.geometry() == Geometry::cartesian   ? 0
                     : grid.geometry() == Geometry::spherical ? 2
                                                              : 1;
  for (int axis = 0; axis < curved; ++axis) {
    const Index first = -grid.offset()[axis];
    cells = cells.within(cells.slab(axis, first, first + grid.domain_cells()[axis]));
  }
  return cells;
}

Index3 transposed(Index3 at, int axis) {
  std::swap(at[0], at[axis]);
  return at;
}

/// Calls `visit(value, its twin)`, in the ghosts too. The twin has x and `axis` swapped.
template <class Visit>
void for_each_twin(const State& state, const State& twin, int axis, const Visit& visit) {
  const auto other = [&](int a) { return a == 0 ? axis : a == axis ? 0 : a; };
  state.for_each_component([&](int n) {
    const int m = n >= component::field(0) ? component::field(other(n - component::field(0)))
                  : n > 0 && n < component::energy ? component::momentum(other(n - 1))
                                                   : n;
    for_each_index(state[n].box(),
                   [&](Index3 at) { visit(state[n](at), twin[m](transposed(at, axis))); });
  });
}

}  // namespace

TEST_CASE("A closed domain keeps its mass, energy and div B, wherever a patch lies") {
  std::vector<Domain> domains = with_uniform_boxes();
  std::erase_if(
      domains, [](const Domain& domain) { return domain.name == "plane" || domain.name == "box"; });
  domains.push_back({"closed plane", unit_box({8, 8}), Boundaries(Boundary::reflecting)});
  domains.push_back({"whole ball",
                     {Geometry::spherical, {6, 6, 4}, {0, 0, 0}, {1, pi, 2 * pi}},
                     {{Boundary::reflecting}, {Boundary::axis}}});
  domains.push_back({"torus", unit_box({8, 8}), {}});
  domains.push_back(
      {"duct", unit_box({6, 6, 6}), {{Boundary::no_slip}, {}, {Boundary::reflecting}}});
  // Neighbouring places take turns with two ghosts and with three.
  std::array integrators{integrator_for(standard()), integrator_for({"mp5", "hlld", "uct-hlld"})};
  for (const Domain& domain : domains) {
    for (const Index3 place : places_in(domain.grid)) {
      Integrator<double>& integrator = integrators[(place.i + place.j + place.k) % 2];
      CAPTURE(domain.name, place);
      const Patched mesh(integrator, domain, cells_at(domain.grid, place));
      const detail::Poles poles(mesh.fine.grid);
      if (poles.any() && !poles.are_whole()) continue;
      set_threaded(domain, mesh.coarse);
      mesh.refine();
      const Totals before = totals(mesh.coarse);
      mesh.step(1, std::min(integrator.stable_dt(mesh.fine), integrator.stable_dt(mesh.coarse)));
      mesh.fill_ghosts();
      CHECK_THAT(totals(mesh.coarse).mass / before.mass, near(1, 2e-15));
      CHECK_THAT(totals(mesh.coarse).energy / before.energy, near(1, 2e-15));
      CHECK(worst_div_b(mesh.coarse, domain.grid.cell_box()) < 1e-14);
      CHECK(worst_div_b(mesh.fine, solenoidal_cells(mesh.fine)) < 1e-14);
    }
  }
}

TEST_CASE(
    "A patch on any kind of boundary equals its transposed twin, with no div B in its ghosts") {
  using enum Boundary;
  auto integrator = integrator_for(standard());
  for (const Boundary kind : {reflecting, no_slip, equatorial, outflow, diode, inflow}) {
    for (const int axis : {1, 2}) {
      for (const Boundary beside : {periodic, reflecting}) {
        for (const Index3 place : {Index3{0, 1, 1}, Index3{2, 0, 2}}) {
          CAPTURE(kind, axis, beside, place);
          const Grid grid = axis == 1 ? unit_box({6, 6}) : unit_box({6, 6, 6});
          const auto domain_for = [&](int normal) {
            const auto side = [&](int a) { return AxisBoundaries{a == normal ? kind : beside}; };
            Boundaries sides(side(0), side(1), side(2));
            for (const End end : {End::low, End::high}) {
              if (kind == inflow)
                sides.set_inflow(normal, end, Inflow(ideal(), InflowState{{1.1, {}, 0.9}, {}}));
            }
            return Domain{"", grid, sides};
          };
          const Patched mesh(integrator, domain_for(0), cells_at(grid, place));
          const Patched twin(integrator, domain_for(axis), cells_at(grid, transposed(place, axis)));
          set_threaded(domain_for(0), mesh.coarse);
          for_each_twin(mesh.coarse, twin.coarse, axis,
                        [](double value, double& copy) { copy = value; });
          for (const Patched* each : {&mesh, &twin}) {
            each->refine();
            each->step(2, 0.005);
            each->fill_ghosts();
            CHECK(worst_div_b(each->fine, each->fine.grid.cell_box(2)) < 1e-14);
          }
          double worst = 0;
          const auto compare = [&](double a, double b) { worst = std::max(worst, gap(a, b)); };
          for_each_twin(mesh.coarse, twin.coarse, axis, compare);
          for_each_twin(mesh.fine, twin.fine, axis, compare);
          CHECK(worst < 1e-13);
        }
      }
    }
  }
}

TEST_CASE("The ghosts in a corner do not depend on the order of the axes") {
  using enum Boundary;
  const Grid grid = unit_box({3, 3, 3});
  const auto stream = [](Vector3 r) {
    const double sum = r.x + r.y + r.z;
    return InflowState{{2 + sum / 4, {0.2, 0.2, 0.2}, 1}, {0.1, 0.1, 0.1}};
  };
  for (const std::array<Boundary, 3> kinds : {std::array{reflecting, diode, inflow},
                                              {no_slip, outflow, diode},
                                              {equatorial, outflow, inflow}}) {
    for (const int axis : {1, 2}) {
      CAPTURE(kinds[0], axis);
      const auto sides_of = [&](int other) {
        const Index3 order = transposed({0, 1, 2}, other);
        Boundaries sides({kinds[order.i]}, {kinds[order.j]}, {kinds[order.k]});
        for (const End end : {End::low, End::high}) {
          if (kinds[2] == inflow)
            sides.set_inflow(other == 2 ? 0 : 2, end, Inflow(ideal(), stream));
        }
        return sides;
      };
      const Fields<double> state(grid, {2});
      const Fields<double> twin(grid, {2});
      set_threaded({"", grid, sides_of(0)}, state);
      for_each_twin(state, twin, axis, [](double value, double& copy) { copy = value; });
      sides_of(0)(state);
      sides_of(axis)(twin);
      double worst = 0;
      for_each_twin(state, twin, axis,
                    [&](double a, double b) { worst = std::max(worst, gap(a, b)); });
      CHECK(worst < 1e-13);
    }
  }
}

TEST_CASE("A patch at the centre of a sphere inherits a uniform field, and leaves gas at rest") {
  auto integrator = integrator_for(standard());
  for (const std::vector<Index>& cells : {std::vector<Index>{4, 32}, {4, 16, 16}}) {
    const Grid grid(Geometry::spherical, cells, {0, 0, 0}, {1, pi, 2 * pi});
    const Patched mesh(integrator, {"", grid, {{Boundary::reflecting}, {Boundary::axis}}},
                       grid.cell_box().slab(0, 0, 1));
    const auto at_rest = [](Vector3 /*r*/) { return Fluid{}; };
    set_fluid(mesh.coarse, ideal(), at_rest);
    mesh.refine();
    const Fields<double> start = copy_of(mesh.fine);
    mesh.step(1, integrator.stable_dt(mesh.fine));
    CHECK(difference(mesh.fine, start) < 1e-14);

    const Vector3 field = grid.dimensions() == 3 ? Vector3{0.6, 0, 0.8} : Vector3{0, 0, 1};
    for (const State* state : {&mesh.coarse, &start}) {
      set_field_from_potential(*state, [](Vector3 /*r*/) { return Vector3{}; }, field);
      set_fluid(*state, ideal(), at_rest);
    }
    mesh.refine();
    // The components of the field change by no more than the angle that a coarse cell spans.
    CHECK(difference(mesh.fine, start) < grid.spacing()[grid.dimensions() - 1]);
  }
}

TEST_CASE("An atmosphere stays at rest to second order, with a patch on an outflow boundary") {
  const Boundaries sides({}, {Boundary::outflow});
  Options<double> options;
  options.potential = [](Vector3 r) { return r.y; };
  options.boundary = [&](const State& state, double /*time*/) {
    sides.for_block(state.grid)(state);
  };
  auto integrator = integrator_for(standard(), options);
  constexpr Index cells = 16;
  const Grid grid({4, cells}, {0, 0}, {0.25, 1});
  for (const Index first : {Index{0}, cells - 2}) {
    Patched mesh(integrator, {"", grid, sides}, {{1, first, 0}, {3, first + 2, 1}});
    mesh.fill_sides = [&](const State& state) { integrator.fill_ghosts(state); };
    for (const State* state : {&mesh.coarse, &mesh.fine})
      set_fluid(*state, ideal(),
                [](Vector3 r) { return Fluid{std::exp(-r.y), {}, std::exp(-r.y)}; });
    restrict_state<double>(mesh.fine, mesh.coarse, mesh.covered);
    mesh.step(25, 0.01);
    double fastest = 0;
    for_each_index(grid.cell_box(), [&](Index3 cell) {
      fastest = std::max(fastest, gap(mesh.coarse.primitive(ideal(), cell).vy, 0.0));
    });
    // Gas with no support would fall at 0.25 by now.
    CHECK(fastest < square(1.0 / cells));
  }
}

TEST_CASE("The corner of a patch on a periodic boundary gets the inflow of its image") {
  Boundaries sides({Boundary::inflow, Boundary::outflow}, {});
  sides.set_inflow(0, End::low,
                   Inflow(ideal(), [](Vector3 r) { return InflowState{{1 + r.y}, {}}; }));
  const Fields<double> patch(patch_over(unit_box({4, 4}), {{}, {2, 2, 1}}), {2});
  sides.for_block(patch.grid)(patch);
  CHECK(patch.density(-1, -1) == 1 + 15.0 / 16);
}

}  // namespace test
