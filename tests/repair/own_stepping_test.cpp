// For callers with their own stepping: their primitives, and first-order flux correction (FOFC).
#include "support/host.hpp"

namespace test {
namespace {

using OnDevice = device::Stage<IdealGas, Linear<>, Hlld, UctHlld>;

PrimitiveView<double> primitives_of(const State& state, bool as_internal_energy, Exact<>& memory) {
  const Box cells = state.grid.cell_box(2);
  PrimitiveView<double> w(state.grid);
  w.density = state.density;
  w.field = state.field;
  w.velocity = {memory(cells), memory(cells), memory(cells)};
  const View<double> thermal = (as_internal_energy ? w.internal_energy : w.pressure) =
      memory(cells);
  w.concentrations = {memory(cells)};
  for_each_index(cells, [&](Index3 at) {
    const Primitive<double> cell = state.primitive(ideal(), at);
    w.velocity[0](at) = cell.vx;
    w.velocity[1](at) = cell.vy;
    w.velocity[2](at) = cell.vz;
    thermal(at) = as_internal_energy ? 1.5 * cell.p : cell.p;
    w.concentrations[0](at) = state.scalars[0](at) / cell.rho;
  });
  return w;
}

/// Cells that are torn apart, at a corner and at the middle of the unit box.
void set_torn(const State& state) {
  set_noise(state, ideal(), 0.01);
  for_each_index(state.grid.cell_box(), [&](Index3 cell) {
    const Index3 at = cell + state.grid.offset();
    if (at.j % 6 == 0 && at.k == 0 && at.i % 6 < 3)
      set_cell(state, ideal(), cell, {1, {40.0 * static_cast<double>(at.i % 6 - 1), 0, 0}, 0.1});
  });
}

void wrap(const View<double>& marks, const Grid& grid) {
  for_each_index(grid.cell_box(1), [&](Index3 at) {
    const Index3 n = grid.cells();
    marks(at) = marks((at.i + n.i) % n.i, (at.j + n.j) % n.j, (at.k + n.k) % n.k);
  });
}

View<double> zeros(const Box& box, Exact<>& memory) {
  const View<double> view = memory(box);
  for_each_index(box, [&](Index3 at) { view(at) = 0; });
  return view;
}

}  // namespace

TEST_CASE("The caller's primitives give the fluxes of the state that they describe") {
  const Grid grid = unit_box(
      GENERATE(std::vector<Index>{11}, std::vector<Index>{3, 5}, std::vector<Index>{9, 3, 4}));
  const bool as_internal_energy = GENERATE(false, true);
  const bool on_device = GENERATE(false, true);
  auto integrator = integrator_for(standard());
  const Fields<double> state = integrator.make_fields(grid, 1);
  set_noise(state, ideal());
  Boundaries{}(state);
  Exact<> memory;
  const PrimitiveView<double> w = primitives_of(state, as_internal_energy, memory);
  const Fields<double> expected = copy_of(state);
  const Fluxes<double> fluxes(state);
  integrator.compute_fluxes(state, fluxes);
  integrator.apply_fluxes(fluxes, expected, 0.01);

  const FluxView<double> from_primitives = make_fluxes(state, memory);
  OwnedWorkspace<double> work(OnDevice::scratch_size(grid));
  on_device ? OnDevice(ideal()).compute_fluxes(Shuffled{}, w, from_primitives, work)
            : integrator.compute_fluxes(w, from_primitives);
  integrator.apply_fluxes(from_primitives, state, 0.01);
  CHECK(difference(state, expected) <= (as_internal_energy ? 1e-15 : 0));
}

TEST_CASE("A floor on the primitives is honoured, and their faults are named") {
  auto integrator = integrator_for(standard());
  const Fields<double> state = integrator.make_fields(unit_box({12, 4}), 1);
  set_noise(state, ideal());
  state.energy(5, 2) = 0;
  Boundaries{}(state);
  Exact<> memory;
  PrimitiveView<double> w = primitives_of(state, false, memory);
  const Fluxes<double> fluxes(state);
  CHECK_THROWS_WITH(integrator.compute_fluxes(w, fluxes),
                    says("pressure is -") && says("(5, -2, 0)"));
  w.pressure(5, 2) = w.pressure(5, -2) = 1e-9;
  integrator.compute_fluxes(w, fluxes);
  CHECK(fluxes.face[0].density(5, 2) > 0);
  CHECK(fluxes.face[0].density(6, 2) < 0);

  w.velocity[2](1, 1) = std::nan("");
  CHECK_THROWS_WITH(integrator.compute_fluxes(w, fluxes), says("velocity_z is nan"));
  w.internal_energy = w.pressure;
  CHECK_THROWS_WITH(integrator.compute_fluxes(w, fluxes), says("not both"));
  w.internal_energy = w.pressure = {};
  CHECK_THROWS_WITH(integrator.compute_fluxes(w, fluxes), says("pressure is missing"));
}

TEST_CASE("FOFC between the halves of a stage is bitwise identical to a whole step's") {
  const Grid grid = unit_box(
      GENERATE(std::vector<Index>{12}, std::vector<Index>{12, 12}, std::vector<Index>{12, 6, 4}));
  const bool on_device = GENERATE(false, true);
  CAPTURE(grid.dimensions(), on_device);
  auto integrator = integrator_for(standard());
  const OnDevice stage(ideal());
  OwnedWorkspace<double> work(OnDevice::scratch_size(grid));
  const Fields<double> base = integrator.make_fields(grid);
  set_torn(base);
  const Fields<double> expected = copy_of(base);
  const Fields<double> next = copy_of(base);
  const Fluxes<double> fluxes(base);
  const double dt = integrator.stable_dt(base);
  const Repairs repairs = integrator.step(expected, 0, dt).repairs;
  REQUIRE(repairs.first_order > 0);
  REQUIRE(repairs.pressure_repair == 0);

  Exact<> memory;
  double marked = 0;
  for (const RungeKuttaStage& each : stages(Stepper::rk2)) {
    Boundaries{}(next);
    integrator.compute_fluxes(next, fluxes);
    const View<double> marks = zeros(grid.cell_box(1), memory);
    const auto finds_more = [&] {
      if (!on_device)
        return integrator.mark_failing_cells(fluxes, next, base, dt, each.weight, marks).fresh > 0;
      stage.mark_failing_cells(Shuffled{}, fluxes, next, base, dt, each.weight, marks, work);
      return work.report.has_fresh_marks != 0;
    };
    while (finds_more()) {
      wrap(marks, grid);
      on_device ? stage.correct_fluxes(Shuffled{}, next, marks, fluxes)
                : integrator.correct_fluxes(next, marks, fluxes);
    }
    for_each_index(grid.cell_box(), [&](Index3 cell) { marked += marks(cell); });
    integrator.apply_fluxes(fluxes, next, base, next, dt, each.weight);
  }
  CHECK(marked == static_cast<double>(repairs.first_order));
  CHECK(difference(next, expected) == 0);
}

TEST_CASE("Marks without ghosts leave the border alone, so that blocks still agree on it") {
  auto integrator = integrator_for(standard());
  const Fields<double> state = integrator.make_fields(unit_box({12, 12}), 1);
  set_torn(state);
  set_dye(state, [](Vector3 r) { return r.x; });
  Boundaries{}(state);
  Exact<> memory;
  const PrimitiveView<double> w = primitives_of(state, false, memory);
  const Totals before = totals(state);
  const double dye = dye_mass(state);
  const double dt = integrator.stable_dt(state);
  const Fluxes<double> fluxes(state);
  integrator.compute_fluxes(w, fluxes);

  const View<double> marks = zeros(state.grid.cell_box(), memory);
  const MarkCounts first = integrator.mark_failing_cells(fluxes, state, state, dt, 1, marks);
  REQUIRE(marks(1, 0) + marks(7, 6) == 2);
  CHECK(first.fresh == first.failing);
  CHECK(integrator.mark_failing_cells(fluxes, state, state, dt, 1, marks).fresh == 0);
  integrator.correct_fluxes(w, marks, fluxes);
  for (const Index face : {7, 8})
    CHECK(fluxes.face[0].scalars[0](face, 6) ==
          fluxes.face[0].density(face, 6) * w.concentrations[0](7, 6));
  integrator.apply_fluxes(fluxes, state, dt);
  CHECK(state.primitive(ideal(), {7, 6}).p > 0);
  CHECK_THAT(totals(state).energy, near(before.energy, 1e-14 * before.energy));
  CHECK_THAT(dye_mass(state), near(dye, 1e-15));
  for (Index i = 0; i < 12; ++i) CHECK(state.field[1](i, 0) == state.field[1](i, 12));
  CHECK_THROWS_WITH(integrator.correct_fluxes(state, marks.shifted({1}), fluxes),
                    says("marks must cover"));
}

}  // namespace test
