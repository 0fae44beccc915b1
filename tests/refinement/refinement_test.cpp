// Seeded properties of prolongation and restriction, on every kind of grid.
#include "refinement/levels.hpp"

namespace test {
namespace {

/// How far children lie beyond the range of their parent and its neighbours.
template <class Value>
double overshoot(const TwoLevels& levels, const Value& value) {
  double worst = 0;
  for_each_index(levels.fine.grid.cell_box(), [&](Index3 child) {
    const Index3 cell = levels.parent(child);
    double above = huge<double>;
    double below = huge<double>;
    for_each_index(
        Box{cell, cell + Index3{1, 1, 1}}.grown(levels.coarse.grid.active()), [&](Index3 near) {
          above = std::min(above, value(levels.fine, child) - value(levels.coarse, near));
          below = std::min(below, value(levels.coarse, near) - value(levels.fine, child));
        });
    worst = std::max({worst, above, below});
  });
  return worst;
}

}  // namespace

TEST_CASE("Prolongation conserves, keeps div B, makes no extrema, and is undone by restriction") {
  for (const Domain& domain : with_uniform_boxes()) {
    CAPTURE(domain.name);
    const TwoLevels levels = rough_levels(domain);
    const State& coarse = levels.coarse;
    const State& fine = levels.fine;
    CHECK(prolong_state(coarse, fine, levels.cells()).total() == 0);
    CHECK(max_div_b(fine) < 3e-15);
    CHECK_THAT(totals(fine).mass / totals(coarse).mass, near(1, 1e-15));
    CHECK_THAT(totals(fine).energy / totals(coarse).energy, near(1, 1e-15));
    if (domain.grid.geometry() != Geometry::cartesian)
      CHECK_THAT(angular_momentum(fine) / angular_momentum(coarse), near(1, 1e-14));
    CHECK(overshoot(levels, [](const State& of, Index3 at) { return of.density(at); }) < 1e-15);
    CHECK(overshoot(levels, [](const State& of, Index3 at) { return of.momentum[0](at); }) < 1e-15);
    CHECK(overshoot(levels, [](const State& of, Index3 at) {
            return of.scalars[0](at) / of.density(at);
          }) < 1e-15);

    const Fields<double> back(coarse.grid, {0, true, 1});
    CHECK(restrict_state<double>(fine, back, levels.cells()).total() == 0);
    CHECK(difference(back, coarse) < 1e-14);
  }
}

TEST_CASE("Each child has its parent's divergence, and existing children are bitwise unchanged") {
  for (const Domain& domain : with_uniform_boxes()) {
    for (const int seed : {1, 2, 3}) {
      CAPTURE(domain.name, seed);
      // The old fine level is noise of its own, which is not even solenoidal.
      const TwoLevels levels(domain.grid);
      const State& coarse = levels.coarse;
      const State& fine = levels.fine;
      set_rough({"", fine.grid, domain.sides}, fine, 0.05);
      for_each_index(fine.field[0].box(),
                     [&](Index3 at) { fine.field[0](at) += 0.1 * run::noise(seed, at); });
      restrict_state(fine, coarse, levels.cells());
      for (int axis = 0; axis < coarse.grid.dimensions(); ++axis) {
        const bool wraps = domain.sides[axis].low == Boundary::periodic;
        (wraps ? Boundaries(Boundary::outflow) : domain.sides).fill_axis(coarse, axis);
      }
      const Fields<double> old = copy_of(fine);
      const Fields<double> marks(coarse.grid, {1});
      const View<double>& existing = marks.density;
      for_each_index(levels.cells(), [&](Index3 at) {
        existing(at) = run::noise(seed, at) > 0.8 - 0.4 * seed ? 1 : 0;
      });
      prolong_state(coarse, fine, levels.cells(), existing);

      int changed = 0;
      double worst = 0;
      for_each_index(fine.grid.cell_box(), [&](Index3 child) {
        const Index3 cell = levels.parent(child);
        if (existing(cell) == 0) {
          double width = fine.grid.cell_width(0, child);
          for (int axis = 1; axis < fine.grid.dimensions(); ++axis)
            width = std::min(width, fine.grid.cell_width(axis, child));
          worst = std::max(worst, width * gap(div_b(fine, child), div_b(coarse, cell)));
          return;
        }
        fine.for_each_component([&](int n) {
          for (const Index3 at : {child, child + fine.stagger(n)})
            changed += fine[n](at) == old[n](at) ? 0 : 1;
        });
      });
      CHECK(changed == 0);
      CHECK(worst < 3e-15);
    }
  }
}

TEST_CASE("Linear fields are prolonged exactly, on unequal spacings") {
  for (int dimensions = 1; dimensions <= 3; ++dimensions) {
    std::vector<Axis> axes{ragged(12, 0, 1), ragged(5, 0, 2), Axis::geometric(5, 0, 0.5, 1.3)};
    axes.erase(axes.begin() + dimensions, axes.end());
    const TwoLevels levels({Geometry::cartesian, axes});
    for (const State* state : {&levels.coarse, &levels.fine}) {
      state->for_each_component([&](int n) {
        for_each_index((*state)[n].box(), [&](Index3 at) {
          const Vector3 r =
              n > 4 && n < 8 ? state->grid.face_centre(n - 5, at) : state->grid.cell_centre(at);
          const Vector3 slope{run::noise(n, {0}), run::noise(n, {1}), run::noise(n, {2})};
          (*state)[n](at) = n == component::scalar(0)
                                ? state->density(at) / 2
                                : (n == component::energy ? 90 : 5) + dot(slope, r);
        });
      });
    }
    const Fields<double> exact = copy_of(levels.fine);
    prolong_state<double>(levels.coarse, levels.fine, levels.cells());
    CHECK(difference(levels.fine, exact) < 1e-13);
  }
}

TEST_CASE("At low beta the pressure stays positive both ways, and any energy added is counted") {
  for (const Domain& domain : with_uniform_boxes()) {
    CAPTURE(domain.name);
    const TwoLevels levels = rough_levels(domain, 3);
    const State& coarse = levels.coarse;
    const State& fine = levels.fine;
    const auto cool = [](const State& state) {
      for_each_index(state.grid.cell_box(), [&](Index3 cell) {
        const Primitive<double> w = state.primitive(ideal(), cell);
        set_cell(state, ideal(), cell, {w.rho, {w.vx, w.vy, w.vz}, 1e-6});
      });
    };
    cool(coarse);
    domain.sides(coarse);
    const Repairs down = prolong_state(coarse, fine, levels.cells());
    CHECK(down.pressure_repair > 0);
    CHECK(least_pressure(fine, ideal()) > 1e-8);
    CHECK_THAT((totals(fine).energy - down.energy_added) / totals(coarse).energy, near(1, 1e-14));

    // The outer faces of each parent hold a field that its inner ones cancel.
    for_each_index(fine.field[0].box(),
                   [&](Index3 at) { fine.field[0](at) = at.i % 2 == 0 ? 9 : -9; });
    for_each_index(fine.grid.cell_box(),
                   [&](Index3 cell) { set_cell(fine, ideal(), cell, {1, {}, 1e-6}); });
    const Repairs up = restrict_state(fine, coarse, levels.cells());
    CHECK(up.pressure_repair > 0);
    CHECK(least_pressure(coarse, ideal()) > 0.9e-6);
    CHECK_THAT((totals(coarse).energy - up.energy_added) / totals(fine).energy, near(1, 1e-12));
  }
}

TEST_CASE("A strong uniform field costs a cold shear flow no energy") {
  const TwoLevels levels(unit_box({12, 4}));
  set_field(levels.coarse, [](Vector3 /*r*/) { return Vector3{30, 20, 10}; });
  set_fluid(levels.coarse, ideal(),
            [](Vector3 r) { return Fluid{1, {0, 9 * std::sin(2 * pi * r.x), 0}, 1e-4}; });
  Boundaries{}(levels.coarse);
  CHECK(prolong_state<double>(levels.coarse, levels.fine, levels.cells()).total() == 0);
  CHECK(least_pressure(levels.fine, ideal()) > 0.49e-4);
}

TEST_CASE("Levels that share a potential fit each other, if they cut their edges alike") {
  const TwoLevels levels(unit_box({4, 3, 3}));
  const auto potential = [](Vector3 r) {
    return Vector3{std::sin(5 * r.x * r.y), std::exp(r.y * r.z), std::cos(4 * r.z + r.x)};
  };
  set_field_from_potential(levels.coarse, potential, {}, 2);
  set_field_from_potential(levels.fine, potential);
  for (const State* state : {&levels.coarse, &levels.fine})
    set_fluid(*state, ideal(), [](Vector3 /*r*/) { return Fluid{}; });
  Fields<double> restricted = copy_of(levels.coarse);
  restrict_state<double>(levels.fine, restricted, levels.cells());
  restricted.energy = {};
  CHECK(difference(restricted, levels.coarse) < 1e-14);
}

TEST_CASE("On a device, the operators are bitwise identical to the CPU") {
  for (const Domain& domain : with_uniform_boxes()) {
    CAPTURE(domain.name);
    const TwoLevels cpu = rough_levels(domain, 3);
    const TwoLevels gpu = rough_levels(domain, 3);
    const Fields<double> other(cpu.coarse.grid, {1});
    for_each_index(cpu.cells(),
                   [&](Index3 at) { other.density(at) = run::noise(1, at) > 0.5 ? 1 : 0; });
    for (const View<double>& existing : {View<double>{}, other.density}) {
      prolong_state<double>(cpu.coarse, cpu.fine, cpu.cells(), existing);
      device::prolong_state<Shuffled, double>({}, gpu.coarse, gpu.fine, gpu.cells(), other.energy,
                                              existing);
      CHECK(difference(gpu.fine, cpu.fine) == 0);
    }
    restrict_state<double>(cpu.fine, cpu.coarse, cpu.cells());
    device::restrict_state<Shuffled, double>({}, gpu.fine, gpu.coarse, gpu.cells(), other.energy);
    CHECK(difference(gpu.coarse, cpu.coarse) == 0);
  }
}

TEST_CASE("An odd number of ghosts gets the values that one more layer would, on a device too") {
  for (const Domain& domain : with_uniform_boxes()) {
    const Grid grid = TwoLevels::placed(domain.grid);
    const Fields<double> coarse(grid, {4, true, 1});
    set_rough(domain, coarse, 3);
    domain.sides(coarse);
    const Box covered = middle_of(grid).within({{}, {grid.cells().i, 2, 2}});
    const Grid patch = TwoLevels::placed(patch_over(domain.grid, covered));
    const Fields<double> marks(grid, {4});
    for_each_index(covered, [&](Index3 at) { marks.density(at) = 1; });
    for (const Index ghosts : {1, 3, 5}) {
      if (grid.dimensions() == 3 && ghosts != 3) continue;
      CAPTURE(domain.name, ghosts);
      const Box cells = covered.grown((ghosts + 1) / 2 * grid.active());
      Exact memory;
      const auto fill = [&](Index layers, bool on_device) {
        const State fine = make_state(patch, {layers, true, 1}, memory);
        prolong_state<double>(coarse, fine, covered);
        for (int axis = 0; axis < 3; ++axis)
          for_each_index(patch.face_box(axis), [&](Index3 at) { fine.field[axis](at) *= 1.01; });
        if (on_device) {
          device::prolong_state<Shuffled, double>({}, coarse, fine, cells, marks.energy,
                                                  marks.density);
        } else {
          prolong_state<double>(coarse, fine, cells, marks.density);
        }
        return fine;
      };
      const State even = fill(ghosts + 1, false);
      const State odd = fill(ghosts, false);
      CHECK(difference_with_ghosts(odd, even) == 0);
      CHECK(difference_with_ghosts(fill(ghosts, true), odd) == 0);
    }
  }
}

TEST_CASE("Half a parent fits the faces of the next fine block") {
  // Blocks A and B lie side by side. The third ghost of A lies above half a parent of B's.
  for (const char* name : {"sector", "stretched box"}) {
    CAPTURE(name);
    const Domain& domain = domain_named(name);
    const Grid& grid = domain.grid;
    const Fields<double> whole(grid.refined(), {0, true, 1});
    set_rough(domain, whole);
    const Fields<double> coarse(grid, {3, true, 1});
    restrict_state<double>(whole, coarse, grid.cell_box());
    domain.sides(coarse);
    const Box a = middle_of(grid).slab(0, 2, 4).slab(1, 2, 4);
    const Fields<double> marks(grid, {3});
    for_each_index(a.slab(0, 2, 8), [&](Index3 at) { marks.density(at) = 1; });
    const auto fill = [&](Index ghosts) {
      Fields<double> fine(patch_over(grid, a), {ghosts, true, 1});
      fine.for_each_component([&](int n) {
        const View<double> from = whole[n].shifted(-1 * fine.grid.offset());
        copy(from, fine[n], fine[n].box().within(from.box()));
      });
      prolong_state<double>(coarse, fine, a.grown(2 * grid.active()), marks.density);
      return fine;
    };
    const Fields<double> odd = fill(3);
    CHECK(worst_div_b(odd, odd.grid.cell_box(3)) < 1e-14);
    if (grid.dimensions() == 2) CHECK(difference_with_ghosts(odd, fill(4)) < 1e-14);
  }
}

TEST_CASE("Every operator refuses levels whose faces differ, and takes any whose faces nest") {
  const auto line = [](Index cells, double ratio) {
    return Grid(Geometry::cylindrical_rz,
                {Axis::uniform(cells / 16, 1, 2), Axis::geometric(cells, 0, 1, ratio)});
  };
  const Fields<double> coarse(line(64, 1.02), {1});
  set_fluid(coarse, ideal(), [](Vector3 r) { return Fluid{1 + r.y}; });
  Boundaries{Boundary::outflow}(coarse);
  const Box cells = coarse.grid.cell_box();
  const Fields<double> apart(line(128, 1.02), {});
  const auto refusal = says("do not nest along z");
  CHECK_THROWS_WITH(prolong_state<double>(coarse, apart, cells), refusal);
  CHECK_THROWS_WITH(restrict_state<double>(apart, coarse, cells), refusal);
  CHECK_THROWS_WITH(
      match_fluxes<double>(apart.grid, Fluxes<double>(apart), coarse.grid, Fluxes<double>(coarse)),
      refusal);
  CHECK_THROWS_WITH(device::match_fluxes(Shuffled{}, TwoLevels::placed(apart.grid),
                                         FluxView<double>{}, TwoLevels::placed(coarse.grid), {}),
                    refusal);

  const Fields<double> nested(line(128, std::sqrt(1.02)), {});
  prolong_state<double>(coarse, nested, cells);
  CHECK_THAT(totals(nested).mass / totals(coarse).mass, near(1, 1e-13));
}

TEST_CASE("Levels that do not nest, or lack room, are refused") {
  const TwoLevels levels(unit_box({4, 4}));
  const State& coarse = levels.coarse;
  const State& fine = levels.fine;
  CHECK_THROWS_WITH(prolong_state(coarse, coarse, levels.cells()), says("twice its cells"));
  CHECK_THROWS_WITH(prolong_state(coarse, fine, coarse.grid.cell_box(1)), says("too small"));
  CHECK_THROWS_WITH(
      prolong_state(coarse, fine, levels.cells(), Fields<double>(coarse.grid, {}).density),
      says("marks of existing"));
  CHECK_THROWS_WITH(restrict_state<double>(fine, Fields<double>(coarse.grid, {}), levels.cells()),
                    says("differ in their energy or scalars"));
  State short_of_cells = fine;
  short_of_cells.density = {fine.density.first(), fine.density.strides(),
                            fine.density.box().extended({-1})};
  CHECK_THROWS_WITH(prolong_state(coarse, short_of_cells, levels.cells()), says("too small"));
  CHECK_THROWS_WITH(prolong_state(coarse, fine, IsothermalGas(1), levels.cells()),
                    says("no energy equation"));
  CHECK_THROWS_WITH(cells_under(fine.grid.block({{1, 0, 0}, {4, 4, 1}}), coarse.grid),
                    says("whole coarse cells"));
}

}  // namespace test
