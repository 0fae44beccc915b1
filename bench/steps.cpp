// Whole steps, with ghosts, checks and Δt, in ns for each cell. Unless its name says otherwise, a
// case is RK2, MC, HLLD and UCT-HLLD in double precision on one thread.
#include "run/simulation/policy_list.hpp"
#include "timed_steps.hpp"

namespace bench {
namespace {

enum class Arrays { owned, interleaved, z_fastest };

struct Case {
  std::vector<uct::Index> cells{128, 128, 128};
  run::SchemeNames scheme{"plm-mc", "hlld", "uct-hlld"};
  uct::Stepper stepper = uct::Stepper::rk2;
  int threads = 1;
  Arrays arrays = Arrays::owned;
  bool energy_correction = false;
  bool gravity = false;
  uct::Limits limits{};
};

uct::Grid grid_of(const Case& c) { return vortex_grid(c.cells); }

template <class Engine, uct::Precision Real>
std::function<void()> stepping(const std::shared_ptr<Engine>& engine,
                               const uct::StateView<Real>& state,
                               const std::shared_ptr<void>& owner) {
  return [engine, state, owner, clock = uct::Clock{}]() mutable {
    engine->step_towards(state, clock, uct::huge<double>);
  };
}

template <uct::Precision Real, class Engine>
std::function<void()> prepare_with(const std::shared_ptr<Engine>& engine, const Case& c) {
  const uct::Box box = grid_of(c).cell_box(engine->ghosts()).extended(grid_of(c).active());
  uct::StateView<Real> state(grid_of(c));
  std::shared_ptr<void> owner;
  if (c.arrays == Arrays::owned) {
    const auto fields = std::make_shared<uct::Fields<Real>>(engine->make_fields(state.grid));
    state = static_cast<const uct::StateView<Real>&>(*fields);
    owner = fields;
  } else {
    const auto values = std::make_shared<std::vector<Real>>(8 * box.size());
    for (int n = 0; n < 8; ++n) {
      const bool interleaved = c.arrays == Arrays::interleaved && n < 5;
      const uct::Order order =
          c.arrays == Arrays::z_fastest ? uct::Order::z_fastest : uct::Order::x_fastest;
      state[n] = interleaved ? uct::interleaved_view(values->data(), box, n, 5)
                             : uct::stacked_view(values->data(), box, n, order);
    }
    owner = values;
  }
  set_vortex(state, gas());
  return stepping(engine, state, owner);
}

void add(const std::string& name, const Case& c, const Prepare& prepare) {
  add_steps("step/" + name, grid_of(c).cell_box().size(), prepare, c.threads);
}

template <uct::Precision Real = double>
void add(const std::string& name, const Case& c) {
  add(name, c, [c] {
    uct::Options<Real> options{
        .stepper = c.stepper, .energy_correction = c.energy_correction, .limits = c.limits};
    if (c.gravity) options.potential = [](uct::Vector3 r) { return std::cos(r.z); };
    return prepare_with<Real>(
        std::make_shared<uct::Integrator<Real>>(run::named_scheme<Real>(gas(), c.scheme), options),
        c);
  });
}

void add_shearing_box() {
  const Case c{.cells = {144, 144, 36}, .scheme = {"plm-mc", "roe", "uct-hlld"}};
  const uct::IsothermalGas isothermal(4.88);
  const auto with_fields = [=](const auto& engine) {
    const auto fields = std::make_shared<uct::Fields<double>>(grid_of(c), uct::Layout{2, false});
    set_vortex(*fields, isothermal);
    return stepping(engine, *fields, fields);
  };
  add("box-with-shear", c, [=] {
    return with_fields(std::make_shared<uct::ShearingBox<double>>(
        run::named_scheme(isothermal, c.scheme), grid_of(c), uct::Shear{}));
  });
  add("box-with-standard-scheme", {}, [] {
    const Case standard;
    const auto box = std::make_shared<uct::ShearingBox<double>>(
        run::named_scheme(gas(), standard.scheme), grid_of(standard), uct::Shear{});
    const auto fields = std::make_shared<uct::Fields<double>>(box->make_fields());
    set_vortex(*fields, gas());
    return stepping(box, *fields, fields);
  });
  add("box-without-shear", c, [=] {
    return with_fields(
        std::make_shared<uct::Integrator<double>>(run::named_scheme(isothermal, c.scheme)));
  });
}

/// Independent multiplications and additions, as many as the core will take.
void peak_arithmetic(benchmark::State& state) {
  using Lanes = uct::NativeLanes<double>;
  constexpr int rounds = 1000;
  constexpr int chains = 7;
  double one = 1;
  benchmark::DoNotOptimize(one);
  std::array<Lanes, chains> sums;
  std::array<Lanes, chains> products;
  for (int n = 0; n < chains; ++n) sums[n] = products[n] = one + n;
  const Lanes factor = one;
  for ([[maybe_unused]] auto iteration : state) {
    for (int round = 0; round < rounds; ++round) {
#pragma GCC unroll 7
      for (int n = 0; n < chains; ++n) {
        sums[n] = sums[n] + factor;
        products[n] = products[n] * factor;
      }
    }
  }
  Lanes total = 0;
  for (int n = 0; n < chains; ++n) total = total + sums[n] + products[n];
  benchmark::DoNotOptimize(uct::any(total > 0));
  report_per_item(state, 2 * chains * rounds * uct::width<Lanes>);
}
BENCHMARK(peak_arithmetic)->Name("step/one-operation-at-peak");

bool add_all_steps() {
  for (const uct::Index n : {128, 256}) add(std::to_string(n) + "^3", {.cells = {n, n, n}});
  add("512^2", {.cells = {512, 512}});
  add("ct-contact", {.scheme = {"plm-mc", "hlld", "ct-contact"}});
  add("roe", {.scheme = {"plm-mc", "roe", "uct-hlld"}});
  add("lhlld", {.scheme = {"plm-mc", "lhlld", "uct-hlld"}});
  add("gravity", {.gravity = true});
  add("limits", {.limits = {.min_density = 1e-3, .max_speed = 100}});
  add("mp5-rk3", {.scheme = {"mp5", "hlld", "uct-hlld"}, .stepper = uct::Stepper::rk3});
  add<float>("float", {});
  add("two-threads", {.threads = 2});
  add("interleaved", {.arrays = Arrays::interleaved});
  add("z-fastest", {.arrays = Arrays::z_fastest});
  add("energy-correction", {.energy_correction = true});
  add_shearing_box();

  // On a small block, where a call through the table of kernels would weigh most.
  const Case block{.cells = {32, 32, 32}};
  add("choice/run-time", block);
  add("choice/compile-time", block, [block] {
    using Standard = uct::CTIntegrator<uct::IdealGas, uct::Linear<>, uct::Hlld, uct::UctHlld>;
    return prepare_with<double>(std::make_shared<Standard>(gas()), block);
  });
  return true;
}

[[maybe_unused]] const bool steps_added = add_all_steps();

}  // namespace
}  // namespace bench
