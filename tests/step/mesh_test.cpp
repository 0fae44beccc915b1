// Whole steps on several blocks, and on two levels.
#include <map>

#include "refinement/levels.hpp"
#include "support/meshes.hpp"
#include "support/stage_rules.hpp"
#include "support/ways_in.hpp"

namespace test {
namespace {

std::map<std::string, Options<double>> options_for_meshes() {
  const auto potential = [](Vector3 r) { return 30 * r.y; };
  const auto at_rest = [](const State& state) {
    set_fluid(state, IdealGas(1.4), [](Vector3 r) { return Fluid{1, {}, 40 - 30 * r.y}; });
  };
  Options<double> cooling;
  run::set_cooling(cooling, {{0.5, 1, 100}, {1, 10, 3e3}});
  return {{"default", {}},
          {"retries", {.pressure_repair = false}},
          {"vl2", {.stepper = Stepper::vl2}},
          {"hancock", {.stepper = Stepper::hancock}},
          {"hancock under gravity", {.stepper = Stepper::hancock, .potential = potential}},
          {"hancock in two sweeps", with({0.01, 0, 0.01}, {.stepper = Stepper::hancock})},
          {"ssprk54", {.stage_rules = ssprk54()}},
          {"limits", {.limits = {.min_density = 0.8, .max_speed = 8}}},
          {"energy correction", {.energy_correction = true}},
          {"gravity", {.potential = potential}},
          {"equilibrium", {.potential = potential, .equilibrium = at_rest}},
          {"cooling", cooling},
          {"explicit diffusion", with({0.01, 0, 0.01})},
          {"RKL2", with({5, 0, 0.1, DiffusionStepping::rkl2})}};
}

/// The two levels of `patched`, with the calls of its own stages.
class PatchedMesh {
 public:
  Mesh<double> mesh;

  PatchedMesh(const Patched& patched, const IdealGas& gas,
              const std::function<double(Vector3)>& potential)
      : coarse_fluxes_(patched.coarse),
        fine_fluxes_(patched.fine),
        marks_(patched.coarse.grid, {patched.coarse.ghosts()}) {
    for_each_index(patched.covered, [&](Index3 cell) { marks_.density(cell) = 1; });
    mesh.add(patched.coarse, coarse_fluxes_);
    mesh.add(patched.fine, fine_fluxes_);
    mesh.fill_ghosts = [&, gas](const uct::Blocks<double>& levels, double /*time*/) {
      patched.fill_sides(levels[0]);
      const Index3 layers = (levels[1].ghosts() + 1) / 2 * levels[0].grid.active();
      prolong_state(levels[0], levels[1], gas, patched.covered.grown(layers), marks_.density);
      patched.fill_sides(levels[1]);
    };
    mesh.match_fluxes = [&, potential] {
      match_fluxes<double>(patched.fine.grid, fine_fluxes_, patched.coarse.grid, coarse_fluxes_, {},
                           potential);
    };
    mesh.restrict_states = [&, gas](const uct::Blocks<double>& levels) {
      return restrict_state(levels[1], levels[0], gas, patched.covered);
    };
    mesh.is_covered = [&](std::size_t block, Index3 cell) {
      return block == 0 && patched.covered.contains(cell);
    };
  }

 private:
  Fluxes<double> coarse_fluxes_, fine_fluxes_;
  Fields<double> marks_;
};

}  // namespace

TEST_CASE("A mesh of four blocks is bitwise identical to one block, with the same repairs") {
  const IdealGas gas(1.4);
  const Boundaries sides({}, {Boundary::reflecting, Boundary::outflow});
  for (auto [name, options] : options_for_meshes()) {
    CAPTURE(name);
    options.warn = {};
    const Fields<double> whole(unit_box({20, 18}), {2 + extra_ghosts(options.stepper), true, 1});
    set_blast(whole, gas, {20, 20, 0});
    set_dye(whole, [](Vector3 r) { return r.x < 0.45 ? 1 : 0; });
    const CutDomain cut(whole, sides, quarters_of(whole.grid, {9, 11}));
    const Repairs found = integrator_for(standard(), options, gas).advance(cut.mesh, 0, 0.004);
    options.boundary = sides;
    const Repairs expected = integrator_for(standard(), options, gas).advance(whole, 0, 0.004);
    CHECK(cut.difference_from(whole) == 0);
    CHECK(found.total() == expected.total());
    CHECK(found.retries == expected.retries);
    CHECK_THAT(found.energy_added, near(expected.energy_added, 1e-12));
    if (name == "default") CHECK(expected.first_order > 0);
  }
}

TEST_CASE("Whole steps on two levels are bitwise identical to stages on them") {
  const Domain domain{"box", unit_box({12, 10}), Boundaries({}, {Boundary::reflecting})};
  const auto potential = [](Vector3 r) { return r.y * r.y; };
  auto integrator = integrator_for(standard(), {.potential = potential});
  const Box cells{{3, 0, 0}, {9, 5, 1}};
  const Patched expected(integrator, domain, cells);
  const Patched patched(integrator, domain, cells);
  for (const Patched* each : {&expected, &patched}) {
    set_rough(domain, each->coarse);
    each->refine();
  }
  expected.step(4, 0.003);
  const PatchedMesh levels(patched, ideal(), potential);
  for (int n = 0; n < 4; ++n) integrator.step(levels.mesh, n * 0.003, 0.003);
  CHECK(difference(patched.fine, expected.fine) == 0);
  CHECK(difference(patched.coarse, expected.coarse) == 0);
}

TEST_CASE("A blast crosses two levels, and its totals change only by what the repairs report") {
  const IdealGas gas(1.4);
  const Domain domain{"box", unit_box({20, 20}), {}};
  for (const char* name : {"default", "vl2", "hancock", "hancock in two sweeps", "limits",
                           "explicit diffusion", "RKL2", "cooling"}) {
    CAPTURE(name);
    auto integrator = integrator_for(standard(), options_for_meshes().at(name), gas);
    const Patched patched(integrator, domain, {{6, 6, 0}, {13, 14, 1}});
    set_blast(patched.coarse, gas, {20, 20, 0});
    patched.refine(gas);
    const PatchedMesh levels(patched, gas, {});
    const auto total = [&](int n) {
      double sum = 0;
      for (const State* level : std::array<const State*, 2>{&patched.coarse, &patched.fine}) {
        for_each_index(level->grid.cell_box(), [&](Index3 cell) {
          if (level == &patched.fine || !patched.covered.contains(cell))
            sum += (*level)[n](cell) * level->grid.cell_volume();
        });
      }
      return sum;
    };
    const double mass = total(component::density);
    const double energy = total(component::energy);
    const Repairs repairs = integrator.advance(levels.mesh, 0, 0.008);
    if (std::string(name) == "default") CHECK(repairs.pressure_repair > 0);
    CHECK_THAT(total(component::density) - mass, near(repairs.mass_added, 1e-13));
    CHECK_THAT(total(component::energy) - energy,
               near(repairs.energy_added - repairs.energy_radiated, 1e-10));
    CHECK(std::max(max_div_b(patched.coarse), max_div_b(patched.fine)) < 1e-13);
  }
}

TEST_CASE("A patch that does not wait for refluxing has the same bits, repairs and undo") {
  const IdealGas gas(1.4);
  const Domain domain{"box", unit_box({20, 20}), Boundaries({}, {Boundary::reflecting})};
  for (auto [name, options] : options_for_meshes()) {
    if (options.equilibrium || options.energy_correction) continue;
    CAPTURE(name);
    options.warn = {};
    auto integrator = integrator_for(standard(), options, gas);
    const Patched waiting(integrator, domain, {{6, 6, 0}, {13, 14, 1}});
    const Patched fused(integrator, domain, {{6, 6, 0}, {13, 14, 1}});
    const auto advance = [&, potential = options.potential](const Patched& patched,
                                                            std::vector<Refluxing> parts) {
      set_blast(patched.coarse, gas, {20, 20, 0});
      patched.refine(gas);
      PatchedMesh levels(patched, gas, potential);
      levels.mesh.refluxing = std::move(parts);
      Clock clock;
      try {
        while (clock.time < 0.002) integrator.step_towards(levels.mesh, clock, 0.002);
      } catch (const UnphysicalState&) {
        CHECK_FALSE(integrator.options().pressure_repair);
      }
      return clock.repairs;
    };
    const Repairs expected = advance(waiting, {});
    const Repairs found = advance(fused, {Refluxing::takes, Refluxing::gives});
    CHECK(difference(fused.fine, waiting.fine) == 0);
    CHECK(difference(fused.coarse, waiting.coarse) == 0);
    CHECK(found.total() == expected.total());
    CHECK(found.retries == expected.retries);
    if (name == "default") CHECK(expected.first_order > 0);
    if (name == "retries") CHECK(expected.retries > 0);
  }
}

TEST_CASE("Under Hancock, a block's periodic ghosts feel the gravity of the cells they copy") {
  const auto well = [](Vector3 r) { return square(r.x - 0.5); };
  const Options<double> options{.stepper = Stepper::hancock, .potential = well};
  const Fields<double> whole(unit_box({12, 10}), {3});
  set_noise(whole, ideal());
  Boundaries{}(whole);
  const CutDomain cut(whole, {}, quarters_of(whole.grid, {5, 4}));
  integrator_for(standard(), options).step(cut.mesh, 0, 0.005);
  integrator_for(standard(), options).step(whole, 0, 0.005);
  CHECK(cut.difference_from(whole) == 0);
}

TEST_CASE("A step that fails leaves every block as it was, and names the global cell") {
  const Fields<double> whole(unit_box({12, 10}), {2});
  set_noise(whole, ideal());
  Boundaries{}(whole);
  const CutDomain cut(whole, {}, quarters_of(whole.grid, {5, 4}));
  const auto spoil_last_stage = [](const Stage<double>& stage) {
    if (stage.time > 0 && stage.block == 3) stage.output.density(1, 2) = -1;
  };
  auto integrator = integrator_for(standard(), {.source = spoil_last_stage});
  CHECK_THROWS_WITH(integrator.step(cut.mesh, 0, 0.01), says("density is -1 in cell (6, 6, 0)"));
  CHECK(cut.difference_from(whole) == 0);
}

TEST_CASE("A mesh that is incomplete, or an option that cannot act on it, is refused by name") {
  const Fields<double> whole(unit_box({12, 10}), {2});
  set_noise(whole, ideal());
  const Fluxes<double> fluxes(whole);
  const CutDomain cut(whole, {}, quarters_of(whole.grid, {5, 4}));
  const auto step = [](const Mesh<double>& mesh, const Options<double>& options = {}) {
    integrator_for(standard(), options).step(mesh, 0, 0.01);
  };
  CHECK_THROWS_WITH(step({cut.mesh.blocks}), says("fill_ghosts"));
  CHECK_THROWS_WITH(step({{}, cut.mesh.fill_ghosts}), says("no blocks"));
  CHECK_THROWS_WITH(step(cut.mesh, {.boundary = Boundaries(Boundary::outflow)}),
                    says("options.boundary"));
  CHECK_THROWS_WITH(step(cut.mesh, {.integrated_fluxes = only(fluxes)}), says("integrated_fluxes"));
  const auto recorder = std::make_shared<Physics<double>>();
  const auto views = only(fluxes);
  recorder->needs.recorded = views;
  CHECK_THROWS_WITH(step(cut.mesh, {.physics = {recorder}}), says("lone block"));
  Mesh<double> mesh = cut.mesh;
  mesh.match_fluxes = [] {};
  CHECK_THROWS_WITH(step(mesh), says("restrict_states"));
  mesh.restrict_states = [](const uct::Blocks<double>& /*blocks*/) { return Repairs{}; };
  mesh.is_covered = [](std::size_t /*block*/, Index3 /*cell*/) { return false; };
  mesh.fluxes.resize(4);
  mesh.refluxing = {Refluxing::gives};
  CHECK_THROWS_WITH(step(mesh), says("mesh.refluxing"));
  mesh = cut.mesh;
  mesh.add(mesh.blocks[1]);
  CHECK_THROWS_WITH(step(mesh), says("blocks 1 and 4"));
  mesh = cut.mesh;
  mesh.fill_ghosts = [](const uct::Blocks<double>& blocks, double /*time*/) {
    blocks[0].density(-1, 0) = -1;
  };
  CHECK_THROWS_WITH(step(mesh), says("fill_ghosts left a ghost cell"));
  mesh = cut.mesh;
  mesh.copies = [&](int /*copy*/) { return std::span(cut.mesh.blocks).first(1); };
  CHECK_THROWS_WITH(step(mesh), says("has 1 blocks, not 4"));
}

}  // namespace test
