// Terms from outside the library, through each hook of `Physics`.
#include "support/ways_in.hpp"

namespace test {
namespace {

/// ∂(ρc)/∂t = κ ∇²c for the first scalar, on a uniform grid.
class DyeDiffusion final : public Physics<double> {
 public:
  static constexpr double kappa = 0.5;

  DyeDiffusion() { needs.source = false; }

  void limit_step(const uct::Blocks<double>& states, double /*time*/, StepLimit& limit) override {
    limit.shorten(square(states[0].grid.spacing().x) / (8 * kappa), "dye diffusion");
  }

  void add_fluxes(const FaceFluxes<double>& fluxes) const noexcept override {
    const State& input = fluxes.input;
    const auto dye = [&](Index3 cell) { return input.concentration(input.scalars[0], cell); };
    for_each_index(fluxes.faces(), [&, flux = fluxes[component::scalar(0)]](Index3 face) {
      flux(face) -=
          kappa * (dye(face) - dye(face - unit(fluxes.axis))) / input.grid.spacing()[fluxes.axis];
    });
  }
};

/// Ez = cos 2πx.
class FixedEmf final : public Physics<double> {
 public:
  void add_emfs(const EdgeEmfs<double>& along) const noexcept override {
    for_each_index(along.emfs.box(), [&](Index3 edge) {
      if (along.axis == 2)
        along.emfs(edge) += std::cos(2 * pi * along.input.grid.edge_centre(2, edge).x);
    });
  }
};

/// dmy/dt = −my, solved exactly between the stages.
class SplitDrag final : public Physics<double> {
 public:
  bool splits_off(const uct::Blocks<double>& /*states*/, double /*dt*/) override { return true; }

  Donors advance_alone(const SplitStep<double>& step) override {
    copy_interior(step.from[0], step.to[0]);
    for_each_index(step.to[0].grid.cell_box(),
                   [&](Index3 cell) { step.to[0].momentum[1](cell) *= std::exp(-step.dt); });
    return {};
  }
};

/// A flux of component `n` that is sin 2πx / 10.
class FixedFlux final : public Physics<double> {
 public:
  FixedFlux(int n, const Needs<double>& of_term) : n_(n) { needs = of_term; }

  void add_fluxes(const FaceFluxes<double>& fluxes) const noexcept override {
    for_each_index(fluxes.faces(), [&](Index3 face) {
      fluxes[n_](face) += std::sin(2 * pi * fluxes.input.grid.face_position(0, face.i)) / 10;
    });
  }

 private:
  int n_;
};

class FixedLimit final : public Physics<double> {
 public:
  explicit FixedLimit(double dt) : dt_(dt) { needs.ghosts = 4; }
  void limit_step(const uct::Blocks<double>& /*states*/, double /*time*/,
                  StepLimit& limit) override {
    limit.shorten(dt_, "my term");
  }

 private:
  double dt_;
};

}  // namespace

TEST_CASE("A term's fluxes diffuse a dye at the exact rate, within the term's own limit") {
  auto integrator = integrator_for(standard(), {.physics = {std::make_shared<DyeDiffusion>()}});
  const Fields<double> state = integrator.make_fields(unit_box({24, 24}), 1);
  set_fluid(state, ideal(), [](Vector3 /*r*/) { return Fluid{}; });
  const auto wave = [](Vector3 r) { return std::sin(2 * pi * (r.x + r.y)); };
  set_dye(state, wave);
  CHECK(integrator.stable_dt(state) == square(1.0 / 24) / 4);
  const double time = 0.02;
  CHECK(integrator.advance(state, 0, time).total() == 0);
  const double wavenumber = 2 * 24 * std::sin(pi / 24);  // of the three-point Laplacian
  const double decay = std::exp(-2 * DyeDiffusion::kappa * square(wavenumber) * time);
  CHECK_THAT(state.scalars[0](2, 3), near(decay * wave(state.grid.cell_centre({2, 3})), 1e-4));
}

TEST_CASE("A term's emf moves the field by its curl") {
  const IsothermalGas gas(1);
  auto integrator = integrator_for(standard(), {.physics = {std::make_shared<FixedEmf>()}}, gas);
  const Fields<double> state = integrator.make_fields(unit_box({16, 4}));
  set_fluid(state, gas, [](Vector3 /*r*/) { return Fluid{}; });
  const double dt = 1e-6;
  integrator.step(state, 0, dt);
  CHECK_THAT(state.field[1](3, 1) / dt,
             near(16 * (std::cos(2 * pi * 4 / 16) - std::cos(2 * pi * 3 / 16)), 1e-4));
  CHECK(max_div_b(state) < 1e-14);
}

TEST_CASE("A term that splits off is second order beside a source, in a shearing box too") {
  const Way way = GENERATE(Way::whole_steps, Way::shearing_box);
  const auto error_with = [&](int steps) {
    Run<double> run{way, IsothermalGas(0.01)};
    run.shear.omega = 0;
    run.options.physics = {std::make_shared<SplitDrag>()};
    run.options.max_dt = [&](const State& /*state*/, double /*time*/) { return 0.25 / steps; };
    run.options.source = [](const Stage<double>& stage) {
      for_each_index(stage.output.grid.cell_box(),
                     [&](Index3 cell) { stage.output.momentum[1](cell) += stage.dt; });
    };
    const Fields<double> state(unit_box({4, 4}), {2, false});
    set_fluid_of(run.gas, state, [](Vector3 /*r*/) { return Fluid{}; });
    Clock clock;
    run.take_steps(state, clock, steps);
    return std::abs(state.momentum[1](0) - (1 - std::exp(-0.25)));
  };
  CHECK_THAT(std::log2(error_with(4) / error_with(8)), near(2, 0.05));
}

TEST_CASE("A term's needs widen the ghosts, and its limit is named in errors") {
  const auto with_limit = [](double dt) {
    return integrator_for(standard(), {.physics = {std::make_shared<FixedLimit>(dt)}});
  };
  auto integrator = with_limit(1e-15);
  const Fields<double> state = integrator.make_fields(unit_box({8}));
  set_noise(state, ideal());
  CHECK(state.ghosts() == 4);
  CHECK_THROWS_WITH(integrator.advance(state, 0, 1), says("it is set by my term"));
  CHECK_THROWS_WITH(with_limit(-2).stable_dt(state),
                    says("my term must return a positive time step, not -2"));
  CHECK_THROWS_WITH(with_limit(std::nan("")).stable_dt(state), says("my term must"));
  CHECK_THROWS_WITH(integrator_for(standard(), {.physics = {nullptr}}), says("null"));
}

TEST_CASE("Floors and ceilings are applied after each half of a split term") {
  struct Watch final : Physics<double> {
    double fastest = 0;
    void prepare(const uct::Blocks<double>& inputs, double /*time*/, double /*dt*/) override {
      for_each_index(inputs[0].grid.cell_box(), [&](Index3 cell) {
        const Primitive<double> w = inputs[0].primitive(ideal(), cell);
        fastest = std::max(fastest, std::hypot(w.vx, w.vy, w.vz));
      });
    }
  };
  const auto watch = std::make_shared<Watch>();
  Run<double> run{Way::shearing_box};
  run.options = {.limits = {.max_speed = 0.05}, .physics = {watch}};
  const Fields<double> state(unit_box({8, 8}), {2});
  set_noise(state, ideal());
  Clock clock;
  run.take_steps(state, clock, 1);
  CHECK_THAT(watch->fastest, near(0.05, 1e-12));
}

TEST_CASE("A term that moves mass or concentrates a dye says so, or is told to") {
  const IsothermalGas gas(1);
  const Fields<double> state(unit_box({32}), {2, false, 1});
  const auto run = [&](int n, const Needs<double>& needs) {
    set_fluid(state, gas, [](Vector3 /*r*/) { return Fluid{1}; });
    set_dye(state, [](Vector3 /*r*/) { return 0.5; });
    return integrator_for(standard(), {.physics = {std::make_shared<FixedFlux>(n, needs)}}, gas)
        .advance(state, 0, 0.1);
  };
  CHECK_THROWS_WITH(run(component::density, {}), says("needs.joins_scheme"));
  CHECK(run(component::density, {.joins_scheme = true}).retries == 0);
  CHECK(state.density(0) < 0.96);
  CHECK_THAT(state.scalars[0](0) / state.density(0), near(0.5, 1e-14));

  CHECK_THROWS_WITH(run(component::scalar(0), {}), says("needs.unbounds_scalars"));
  CHECK(run(component::scalar(0), {.unbounds_scalars = true}).total() == 0);
  CHECK_THAT(state.scalars[0](0), near(0.5 - 0.01 * 32 * std::sin(2 * pi / 32), 1e-14));
}

TEST_CASE("A term's mistakes are named, and leave the state as it was") {
  struct Splits : Physics<double> {
    bool splits_off(const uct::Blocks<double>& /*states*/, double /*dt*/) override { return true; }
  };
  struct Empties final : Splits {
    Donors advance_alone(const SplitStep<double>& step) override {
      copy_interior(step.from[0], step.to[0]);
      step.to[0].density(3) = -1;
      return {};
    }
  };
  const Fields<double> state(unit_box({8}), {2});
  set_noise(state, ideal());
  const Fields<double> before = copy_of(state);
  const auto step = [&](const std::shared_ptr<Physics<double>>& term) {
    integrator_for(standard(), {.physics = {term}}).step(state, 0, 0.001);
  };
  CHECK_THROWS_WITH(step(std::make_shared<Splits>()), says("override advance_alone"));
  CHECK_THROWS_WITH(step(std::make_shared<Empties>()), says("split term"));
  CHECK_THROWS_WITH(step(std::make_shared<FixedFlux>(0, Needs<double>{.ghosts = -1})),
                    says("-1 ghosts"));
  CHECK(difference(state, before) == 0);

  std::string warning;
  integrator_for(standard(), {.energy_correction = true,
                              .warn = [&](const std::string& text) { warning = text; },
                              .physics = {std::make_shared<FixedEmf>()}})
      .check(state);
  CHECK_THAT(warning, says("its heat is lost"));
}

}  // namespace test
