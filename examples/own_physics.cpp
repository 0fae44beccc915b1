// A term from outside the library: drag against a medium at rest, with its own limit on Δt.
#include <cmath>
#include <iostream>
#include <uct/uct.hpp>

namespace {

class Drag final : public uct::Physics<double> {
 public:
  explicit Drag(double stopping_time) : stopping_time_(stopping_time) {}

  void limit_step(const uct::Blocks<double>& /*states*/, double /*time*/,
                  uct::StepLimit& limit) override {
    limit.shorten(stopping_time_ / 20, "drag");
  }

  /// The medium takes the momentum and its kinetic energy, so the gas is not heated.
  void add_source(const uct::Stage<double>& stage) override {
    const double share = stage.dt / stopping_time_;
    uct::parallel_for_each_index(stage.input.grid.cell_box(), [&](uct::Index3 cell) {
      for (int axis = 0; axis < 3; ++axis) {
        const double momentum = stage.input.momentum[axis](cell);
        stage.output.momentum[axis](cell) -= share * momentum;
        stage.output.energy(cell) -= share * momentum * momentum / stage.input.density(cell);
      }
    });
  }

 private:
  double stopping_time_;
};

}  // namespace

int main() try {
  const double stopping_time = 0.01;
  const uct::IdealGas gas(5.0 / 3);
  uct::CTIntegrator<uct::IdealGas, uct::Linear<>, uct::Hlld, uct::UctHlld> integrator(
      gas, {.physics = {std::make_shared<Drag>(stopping_time)}});
  const uct::Fields<double> state = integrator.make_fields(uct::Grid({32, 32}, {0, 0}, {1, 1}));
  uct::set_fluid(state, gas, [](uct::Vector3 r) { return uct::Fluid{1 + r.y, {1, 0, 0}, 1}; });

  const double start = uct::totals(state).momentum.x;
  uct::Clock clock;
  while (clock.time < 2 * stopping_time) integrator.step_towards(state, clock, 2 * stopping_time);

  const double left = uct::totals(state).momentum.x / start;
  std::cout << "after " << clock.steps << " steps, " << left << " of the momentum is left; exactly "
            << std::exp(-2) << '\n';
  return std::abs(left / std::exp(-2) - 1) < 2e-3 ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
