// The operators assume neither an ideal gas nor values near 1.
#include "refinement/levels.hpp"
#include "support/gases.hpp"

namespace test {
namespace {

/// The least of p − `floor`.
template <EquationOfState Eos>
double least_above(const State& state, const Eos& eos, double floor) {
  double least = huge<double>;
  for_each_index(state.grid.cell_box(), [&](Index3 cell) {
    const double p = state.primitive(eos, cell).p;
    least = std::isnan(p) ? -huge<double> : std::min(least, p - floor);
  });
  return least;
}

/// A strong, rough field in a gas whose pressure is just above its `floor`.
template <EquationOfState Eos>
void check_cold_levels(const Eos& eos, double floor) {
  for (const Domain& domain : with_uniform_boxes()) {
    CAPTURE(domain.name);
    const Grid grid = TwoLevels::placed(domain.grid);
    const Grid refined = TwoLevels::placed(domain.grid.refined());
    const Layout layout{1, Eos::has_energy, 1};
    const Fields<double> coarse(grid, layout);
    const Fields<double> fine(refined, layout);
    const Fields<double> gpu_fine(refined, layout);
    const Fields<double> added(grid, {});
    const Box cells = grid.cell_box();
    set_rough(domain, coarse, 3);
    for_each_index(cells, [&](Index3 cell) {
      const Primitive<double> w = coarse.primitive(eos, cell);
      set_cell(coarse, eos, cell, {w.rho, {w.vx, w.vy, w.vz}, floor + 1e-6});
    });
    domain.sides(coarse);
    const Repairs down = prolong_state<double>(coarse, fine, eos, cells);
    device::prolong_state<Shuffled, double>({}, coarse, gpu_fine, eos, cells, added.density);
    CHECK(difference(gpu_fine, fine) == 0);
    CHECK(least_above(fine, eos, floor) > 1e-8);
    CHECK_THAT(totals(fine).energy - down.energy_added,
               near(totals(coarse).energy, 1e-14 * totals(coarse).energy));

    // The outer faces of each parent hold a field that its inner ones cancel.
    for_each_index(fine.field[0].box(),
                   [&](Index3 at) { fine.field[0](at) = at.i % 2 == 0 ? 1 : -1; });
    for_each_index(refined.cell_box(),
                   [&](Index3 cell) { set_cell(fine, eos, cell, {1, {}, floor + 1e-6}); });
    const Fields<double> gpu_coarse(grid, layout);
    const Repairs up = restrict_state<double>(fine, coarse, eos, cells);
    device::restrict_state<Shuffled, double>({}, fine, gpu_coarse, eos, cells, added.density);
    CHECK(difference(gpu_coarse, coarse) == 0);
    CHECK(least_above(coarse, eos, floor) > 0.9e-6);
    CHECK_THAT(totals(coarse).energy - up.energy_added,
               near(totals(fine).energy, 1e-13 * totals(fine).energy));
  }
}

/// The mean error, over the amplitude, of a sound wave that has gone half way round and through a
/// patch. The density is 1.
template <EquationOfState Eos>
double error_of_sound(const Eos& eos, double pressure, double speed) {
  constexpr double amplitude = 1e-6;
  constexpr int steps = 100;
  Integrator<double> integrator(Scheme<Eos>(eos, Linear<>{}, Hll{}, UctHll{}));
  const Patched mesh(integrator, {"", unit_box({48}), {}}, {{12, 0, 0}, {30, 1, 1}});
  const auto wave = [](Vector3 r) { return amplitude * std::sin(2 * pi * r.x); };
  set_fluid(mesh.coarse, eos, [&](Vector3 r) {
    return Fluid{1 + wave(r), {speed * wave(r)}, pressure + square(speed) * wave(r)};
  });
  mesh.refine(eos);
  mesh.step(steps, 0.5 / speed / steps, eos);
  double error = 0;
  for_each_index(mesh.coarse.grid.cell_box(), [&](Index3 cell) {
    error += gap(mesh.coarse.density(cell), 1 - wave(mesh.coarse.grid.cell_centre(cell)));
  });
  return error / 48 / amplitude;
}

/// The same grid, with every length times `factor`.
Grid in_other_units(const Grid& grid, double factor) {
  std::vector<Axis> axes;
  for (int axis = 0; axis < grid.dimensions(); ++axis) {
    std::vector<double> faces;
    for (Index n = 0; n <= grid.cells()[axis]; ++n)
      faces.push_back(grid.face_position(axis, n) * (is_angle(grid.geometry(), axis) ? 1 : factor));
    axes.emplace_back(faces);
  }
  return {grid.geometry(), axes};
}

/// All that the three operators make of a liquid in single precision. Its lengths are multiplied by
/// `length` and its densities by `density`, and the results are converted back.
std::vector<float> results_in_float(const State& start, double length, double density,
                                    bool on_device) {
  const auto factor = [&](int n) {
    const bool is_field = n >= component::field(0) && n < component::scalar(0);
    return static_cast<float>(is_field ? std::sqrt(density) : density);
  };
  const Liquid liquid{{4.4, 0.5 * density}};
  const Grid grid = in_other_units(start.grid, length);
  const Fields<float> coarse(TwoLevels::placed(grid), {1, true, 1});
  const Fields<float> fine(TwoLevels::placed(grid.refined()), {0, true, 1});
  const Fields<float> added(grid, {});
  start.for_each_component([&](int n) {
    for_each_index(start[n].box(), [&](Index3 at) {
      coarse[n](at) = factor(n) * static_cast<float>(start[n](at));
    });
  });
  const Fluxes<float> from(fine);
  const Fluxes<float> to(coarse);
  set_random_fluxes(fine.grid, from);
  const Box cells = grid.cell_box();
  if (on_device) {
    device::prolong_state<Shuffled, float>({}, coarse, fine, liquid, cells, added.density);
    device::restrict_state<Shuffled, float>({}, fine, coarse, liquid, cells, added.density);
    device::match_fluxes<Shuffled, float>({}, fine.grid, from, coarse.grid, to);
  } else {
    prolong_state<float>(coarse, fine, liquid, cells);
    restrict_state<float>(fine, coarse, liquid, cells);
    match_fluxes<float>(fine.grid, from, coarse.grid, to);
  }
  std::vector<float> values = all_fluxes(to);
  for (const Fields<float>* state : {&coarse, &fine}) {
    state->for_each_component([&](int n) {
      for_each_index(state->box(n),
                     [&](Index3 at) { values.push_back((*state)[n](at) / factor(n)); });
    });
  }
  return values;
}

}  // namespace

TEST_CASE("Prolongation and restriction keep any gas admissible, and count the energy they add") {
  SECTION("polytrope") { check_cold_levels(Polytrope{}, 0); }
  SECTION("stiffened gas") { check_cold_levels(StiffenedGas{}, 0); }
  SECTION("liquid under tension") { check_cold_levels(Liquid{}, -6); }
}

TEST_CASE("Sound crosses a patch at the speed of its gas") {
  // A speed that was wrong by 1% would give 0.02.
  CHECK(error_of_sound(Polytrope{}, 1, std::sqrt(2)) < 0.01);
  CHECK(error_of_sound(StiffenedGas{}, 1, std::sqrt(4.4 * 7)) < 0.01);
  CHECK(error_of_sound(Liquid{}, -2, std::sqrt(4.4 * 4)) < 0.01);
}

TEST_CASE("In single precision, the operators do not depend on the units") {
  for (const Domain& domain : with_uniform_boxes()) {
    CAPTURE(domain.name);
    const TwoLevels levels = rough_levels(domain, 1);
    const std::vector<float> expected = results_in_float(levels.coarse, 1, 1, false);
    CHECK((results_in_float(levels.coarse, 0x1p81, 0x1p-40, false) == expected));
    CHECK((results_in_float(levels.coarse, 0x1p-66, 0x1p40, true) == expected));
    for (const double length : {3e24, 1e-20}) {
      const std::vector<float> found = results_in_float(levels.coarse, length, 1, false);
      double worst = 0;
      for (std::size_t n = 0; n < found.size(); ++n)
        worst = std::max(worst, gap<double>(found[n], expected[n]) / (1 + std::abs(expected[n])));
      CHECK(worst < 1e-5);
    }
  }
}

}  // namespace test
