// Seeded properties of the operators, on every kind of grid.
#include <uct/device/refinement.hpp>

#include "support/domains.hpp"
#include "support/host.hpp"

namespace test {
namespace {

struct TwoLevels {
  Fields<double> coarse, fine;
  explicit TwoLevels(const Grid& grid)
      : coarse(placed(grid), {1, true, 1}), fine(placed(grid.refined()), {0, true, 1}) {}

  static Grid placed(const Grid& grid) {
    return grid.on_device([](auto table) { return table.data(); });
  }
  [[nodiscard]] Box cells() const { return coarse.grid.cell_box(); }
  [[nodiscard]] Index3 parent(Index3 child) const {
    return {child.i / 2, child.j / 2, child.k / 2};
  }
};

std::vector<Domain> with_uniform_boxes() {
  std::vector<Domain> all = all_domains();
  all.push_back({"line", unit_box({19}), {}});
  all.push_back({"plane", {{11, 4}, {0, 0}, {1, 3}}, {}});
  all.push_back({"box", {{9, 4, 3}, {0, 0, 0}, {1, 3, 0.5}}, {}});
  return all;
}

TwoLevels rough_levels(const Domain& domain, double field = 0.3) {
  TwoLevels levels(domain.grid);
  set_rough(domain, levels.coarse, field);
  domain.sides(levels.coarse);
  return levels;
}

/// Beyond the range of a parent and its neighbours.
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

/// Noise in every flux and emf. A ring on the axis has one emf.
void set_random_fluxes(const Grid& grid, const FluxView<double>& fluxes) {
  for (int axis = 0; axis < 3; ++axis) {
    for (int n = -1; n < fluxes.face[axis].component_count(); ++n) {
      const View<double>& view = n < 0 ? fluxes.edge[axis] : fluxes.face[axis][n];
      for_each_index(view.box(), [&](Index3 at) {
        view(at) = run::noise(20 * axis + n + 1, at + grid.offset());
      });
    }
  }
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

TEST_CASE("Each child has its parent's divergence, and existing children keep their bits") {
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

TEST_CASE(
    "Matched fluxes move a coarse cell as its children move, in blocks that touch in any way") {
  auto integrator = integrator_for(standard());
  for (const Domain& domain : with_uniform_boxes()) {
    CAPTURE(domain.name);
    const Grid& grid = domain.grid;
    const Box covered =
        Box{{1, 1, 1}, grid.cells() - Index3{1, 1, 1}}.grown(Index3{1, 1, 1} - grid.active());
    const Grid patch = grid.refined().block(
        {2 * covered.lower,
         covered.upper + Index3{covered.upper.i, grid.active().j * covered.upper.j,
                                grid.active().k * covered.upper.k}});
    const Fields<double> coarse(grid, {0, true, 1});
    const Fields<double> fine(patch, {0, true, 1});
    const Fluxes<double> coarse_fluxes(coarse);
    const Fluxes<double> fine_fluxes(fine);
    set_random_fluxes(grid, coarse_fluxes);
    set_random_fluxes(patch, fine_fluxes);
    match_fluxes<double>(patch, fine_fluxes, grid, coarse_fluxes);

    // The cell in the corner touches the patch only diagonally.
    const Fields<double> corner(grid.block({{}, {1, 1, 1}}), {0, true, 1});
    const Fluxes<double> corner_fluxes(corner);
    if (grid.dimensions() == 2) {
      match_fluxes<double>(patch, fine_fluxes, corner.grid, corner_fluxes);
      CHECK_THAT(corner_fluxes.edge[2](1, 1), near(fine_fluxes.edge[2](0, 0), 1e-15));
      CHECK(corner_fluxes.edge[2](1, 0) == 0);
    }

    integrator.apply_fluxes(coarse_fluxes, coarse, 1e-2);
    integrator.apply_fluxes(fine_fluxes, fine, 1e-2);
    Fields<double> restricted = copy_of(coarse);
    State from = static_cast<const State&>(fine);
    from.energy = restricted.energy = {};  // a change has no pressure to repair
    restrict_state<double>(from, restricted, covered);
    // Hoop stresses are no fluxes, and on a sphere the pressure along φ has no arm.
    for (int axis = 0; axis < 3; ++axis) {
      const bool is_conserved = grid.geometry() == Geometry::cartesian ||
                                (axis == azimuth_of(grid.geometry()) &&
                                 (grid.geometry() != Geometry::spherical || grid.dimensions() < 3));
      if (!is_conserved) restricted.momentum[axis] = {};
    }
    CHECK(difference(restricted, coarse) < 1e-14);
  }
}

TEST_CASE("A periodic image of a fine block matches the far side") {
  const Grid grid = unit_box({4, 4});
  const Grid patch = grid.refined().block({{}, {2, 2, 1}});
  const Fluxes<double> fine(Fields<double>(patch, {}));
  const Fluxes<double> coarse(Fields<double>(grid, {}));
  set_random_fluxes(patch, fine);
  match_fluxes<double>(patch, fine, grid, coarse, {4, 0});
  CHECK(coarse.face[0].density(4, 0) ==
        (fine.face[0].density(0, 0) + fine.face[0].density(0, 1)) / 2);
  CHECK(coarse.edge[2](4, 1) == fine.edge[2](0, 2));
  CHECK(coarse.face[0].density(0, 0) == 0);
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

TEST_CASE("On a device, the operators have the bits of the CPU") {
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

    const Fluxes<double> fine(cpu.fine);
    const Fluxes<double> expected(cpu.coarse);
    const Fluxes<double> found(cpu.coarse);
    set_random_fluxes(cpu.fine.grid, fine);
    match_fluxes<double>(cpu.fine.grid, fine, cpu.coarse.grid, expected);
    device::match_fluxes<Shuffled, double>({}, cpu.fine.grid, fine, cpu.coarse.grid, found);
    CHECK(found.face[0].momentum[2](3) == expected.face[0].momentum[2](3));
  }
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
  CHECK_THROWS_WITH(cells_under(fine.grid.block({{1, 0, 0}, {4, 4, 1}}), coarse.grid),
                    says("whole coarse cells"));
}

}  // namespace test
