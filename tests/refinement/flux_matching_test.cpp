// Refluxing: at the boundaries of a patch, on the polar axis, and under gravity.
#include "refinement/levels.hpp"

namespace test {
namespace {

double tilted_well(Vector3 r) {
  return std::sin(2 * pi * r.x) / 4 + std::cos(2 * pi * r.y) / 3 + std::sin(2 * pi * r.z) / 5;
}

/// The cells beside the low end of the axis, from `first` up to `end` in φ.
Box arc_on_axis(const Grid& grid, Index first, Index end) {
  const int normal = grid.geometry() == Geometry::spherical ? 1 : 0;
  return middle_of(grid).slab(normal, 0, 2).slab(azimuth_of(grid.geometry()), first, end);
}

}  // namespace

TEST_CASE("Refluxing updates a coarse cell as its children are updated, however the blocks touch") {
  auto integrator = integrator_for(standard());
  for (const Domain& domain : with_uniform_boxes()) {
    CAPTURE(domain.name);
    const Grid& grid = domain.grid;
    const Box covered = middle_of(grid);
    const Grid patch = patch_over(grid, covered);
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
    from.energy = restricted.energy = {};  // these are differences, so no pressure repair applies
    restrict_state<double>(from, restricted, covered);
    // Hoop stresses are not fluxes, and on a sphere the pressure along φ has no lever arm.
    for (int axis = 0; axis < 3; ++axis) {
      const bool is_conserved = grid.geometry() == Geometry::cartesian ||
                                (axis == azimuth_of(grid.geometry()) &&
                                 (grid.geometry() != Geometry::spherical || grid.dimensions() < 3));
      if (!is_conserved) restricted.momentum[axis] = {};
    }
    CHECK(difference(restricted, coarse) < 1e-14);
  }
}

TEST_CASE("A periodic image of a fine block refluxes the opposite boundary") {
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

TEST_CASE("On a device, every refluxed flux and emf is bitwise identical to the CPU's") {
  for (const Domain& domain : with_uniform_boxes()) {
    CAPTURE(domain.name);
    const Grid grid = TwoLevels::placed(domain.grid);
    const Grid patch = TwoLevels::placed(patch_over(domain.grid, middle_of(grid)));
    const Fluxes<double> fine(Fields<double>(patch, {0, true, 1}));
    const Fields<double> coarse(grid, {0, true, 1});
    const Fluxes<double> cpu(coarse);
    const Fluxes<double> gpu(coarse);
    set_random_fluxes(patch, fine);
    match_fluxes<double>(patch, fine, grid, cpu);
    device::match_fluxes<Shuffled, double>({}, patch, fine, grid, gpu);
    CHECK((all_fluxes(gpu) == all_fluxes(cpu)));

    match_fluxes<double>(patch, fine, grid, cpu, {}, tilted_well);
    CHECK((all_fluxes(gpu) != all_fluxes(cpu) || grid.dimensions() == 1));
    device::match_fluxes<Shuffled, double>({}, patch, fine, grid, gpu, {}, &tilted_well);
    CHECK((all_fluxes(gpu) == all_fluxes(cpu)));
  }
}

TEST_CASE(
    "A patch on part of the polar axis is refused, and blocks that share one emf there are not") {
  for (const char* name : {"disc", "cylinder", "shell"}) {
    CAPTURE(name);
    const Grid& base_grid = domain_named(name).grid;
    const Grid grid = TwoLevels::placed(base_grid);
    const int axial = grid.geometry() == Geometry::spherical ? 0 : 2;
    const Fields<double> coarse(grid, {});
    const Fields<double> ring(patch_over(base_grid, arc_on_axis(grid, 0, 8)), {});
    const Fluxes<double> ring_fluxes(ring);
    set_random_fluxes(ring.grid, ring_fluxes);
    const auto match_arc = [&](Index first, Index end, const FluxView<double>& to, bool on_device) {
      const Grid arc = TwoLevels::placed(patch_over(base_grid, arc_on_axis(grid, first, end)));
      FluxView<double> from;
      from.edge[axial] = ring_fluxes.edge[axial].shifted(ring.grid.offset() - arc.offset());
      FluxView<double> emfs;
      emfs.edge[axial] = to.edge[axial];
      on_device ? device::match_fluxes(Shuffled{}, arc, from, grid, emfs)
                : match_fluxes(arc, from, grid, emfs);
    };
    const Index3 on_axis = arc_on_axis(grid, 6, 7).lower;

    const Fluxes<double> refused(coarse);
    CHECK_THROWS_WITH(match_arc(0, 4, refused, false), says("must cover the full circle"));
    match_arc(0, 4, refused, true);
    CHECK(std::isnan(refused.edge[axial](on_axis)));

    average_on_axis(ring.grid, ring_fluxes.edge[axial]);
    const Fluxes<double> whole(coarse);
    match_arc(0, 8, whole, false);
    for (const bool on_device : {false, true}) {
      const Fluxes<double> cut(coarse);
      match_arc(1, 3, cut, on_device);
      CHECK(cut.edge[axial](on_axis) == whole.edge[axial](on_axis));
      match_arc(3, 8, cut, on_device);
      match_arc(0, 1, cut, on_device);
      CHECK((all_fluxes(cut) == all_fluxes(whole)));
    }
  }
}

TEST_CASE("Under gravity, the total energy of the cells that are not covered is conserved") {
  std::vector<Domain> domains{{"closed box", unit_box({16, 16}), Boundaries(Boundary::reflecting)}};
  for (const char* name : {"stretched box", "sector", "R-z plane", "meridian"})
    domains.push_back(domain_named(name));
  Options<double> options;
  options.potential = tilted_well;
  auto integrator = integrator_for(standard(), options);
  for (const Domain& domain : domains) {
    CAPTURE(domain.name);
    // It lies on the low y boundary, which is a wall, periodic, or the axis.
    const Patched mesh(integrator, domain, middle_of(domain.grid).slab(0, 2, 6).slab(1, 0, 3));
    set_rough(domain, mesh.coarse);
    mesh.refine();
    const auto total = [&] {
      double sum = totals(mesh.fine).energy + potential_energy(mesh.fine, tilted_well);
      for_each_index(domain.grid.cell_box(), [&](Index3 cell) {
        if (mesh.covered.contains(cell)) return;
        sum += (mesh.coarse.energy(cell) +
                mesh.coarse.density(cell) * tilted_well(domain.grid.cell_centre(cell))) *
               domain.grid.cell_volume(cell);
      });
      return sum;
    };
    const double before = total();
    mesh.step(4, integrator.stable_dt(mesh.fine));
    CHECK_THAT(total() / before, near(1, 5e-15));
  }
}

TEST_CASE("A uniform force along a periodic axis adds nothing to the flux across it") {
  const Grid grid = unit_box({4, 4});
  const Grid patch = patch_over(grid, {{}, {1, 1, 1}});
  const Fluxes<double> fine(Fields<double>(patch, {}));
  const Fluxes<double> coarse(Fields<double>(grid, {}));
  set_random_fluxes(patch, fine);
  match_fluxes<double>(patch, fine, grid, coarse, {4, 0}, [](Vector3 r) { return r.x; });
  CHECK(coarse.face[0].energy(4, 0) == (fine.face[0].energy(0, 0) + fine.face[0].energy(0, 1)) / 2);
}

}  // namespace test
