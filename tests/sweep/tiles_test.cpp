#include "support/grids.hpp"

namespace test {

TEST_CASE("A block of any shape gets the fluxes of the whole, however its lines are joined") {
  const int dimensions = GENERATE(2, 3);
  const Names names =
      GENERATE(standard(), standard("ct-contact"), Names{"constant", "hll", "uct-hll"},
               Names{"mp5", "roe", "ct-flux"}, Names{"plm-mc", "lhlld", "uct-hlld"},
               Names{"plm-mc", "lhlld", "ct-contact"}, Names{"constant", "lhlld", "arithmetic"},
               Names{"ppm", "lhlld", "ct-flux"});
  auto integrator = integrator_for(names);
  std::vector<Index> cells{120, 37, 4};
  cells.resize(dimensions);
  const Fields<double> whole = integrator.make_fields(unit_box(cells), 1);
  set_noise(whole, ideal(), 0.05);
  Boundaries{}(whole);
  const Fields<double> expected = copy_of(whole);
  const Fluxes<double> all(whole);
  integrator.compute_fluxes(whole, all);
  integrator.apply_fluxes(all, expected, 1e-3);

  Random random;
  for (int trial = 0; trial < 25; ++trial) {
    Box part = whole.grid.cell_box();
    for (int axis = 0; axis < dimensions; ++axis) {
      const auto size =
          static_cast<Index>(std::pow(static_cast<double>(cells[axis]), random.between(0, 1)));
      part.lower[axis] = cells[axis] - size;
    }
    CAPTURE(names.reconstruction, names.emf, part);
    const Fields<double> block = integrator.make_fields(whole.grid.block(part), 1);
    block.for_each_component(
        [&](int n) { copy(whole[n].shifted(Index3{} - part.lower), block[n], block[n].box()); });
    const Fluxes<double> fluxes(block);
    integrator.compute_fluxes(block, fluxes);
    integrator.apply_fluxes(fluxes, block, 1e-3);
    CHECK(difference(block, expected) == 0);
  }
}

TEST_CASE("The fastest cell sets the time step, wherever tiles meet") {
  const Threads threads(3);
  auto integrator = integrator_for(standard());
  const Fields<double> state = integrator.make_fields(unit_box({3, 24, 24}));
  for (Index n = 0; n < 24; ++n) {
    set_fluid(state, ideal(), [](Vector3 /*r*/) { return Fluid{}; });
    set_cell(state, ideal(), {2, 23 - n, n}, {1, {}, 100});
    const double reported = integrator.step(state, 0, 1e-5).stable_dt;
    CHECK(reported == integrator.stable_dt(state));
  }
}

#ifdef _OPENMP
TEST_CASE("In the caller's parallel region, even of one thread, the library stays on that thread") {
  const Threads threads(3);
  int inside = 0;
#pragma omp parallel num_threads(1)
  inside = thread_count();
  CHECK(inside == 1);
  CHECK(thread_count() == 3);
}
#endif

}  // namespace test
