// A step with a few repairs, and one of the same flow with none: repairs/SCHEME/KIND, in ns for
// each cell. The flow is isothermal turbulence at Mach 15 on 64³ cells, under RK3.
#include <optional>

#include "run/simulation/policy_list.hpp"
#include "timed_steps.hpp"

namespace bench {
namespace {

class Turbulence {
 public:
  explicit Turbulence(const std::string& reconstruction)
      : integrator_(run::named_scheme(gas_, {reconstruction, "hlld", "uct-hlld"}),
                    {.stepper = uct::Stepper::rk3}) {
    uct::set_field(state_, [](uct::Vector3 /*r*/) { return uct::Vector3{1, 0, 0}; });
    uct::set_fluid(state_, gas_, [](uct::Vector3 r) {
      const auto w = [&](uct::Vector3 k, double phase) {
        return 9 * std::sin(2 * std::numbers::pi * dot(k, r) + phase);
      };
      return uct::Fluid{1,
                        {w({1, 1, 0}, 0.3) + w({0, 2, 1}, 1), w({1, 0, 1}, 2) + w({1, -1, 0}, 4),
                         w({0, 1, 1}, 5) + w({2, 0, -1}, 3)}};
    });
    // Run up to the first state from which a step of the full Δt repairs about twenty cells.
    uct::Clock clock;
    for (std::int64_t repaired = 0; repaired < 15 || repaired > 40;) {
      if (clock.time > 0.06) throw std::runtime_error("no step had about twenty repairs");
      if (clock.steps > 0) uct::copy_interior<double>(start_, state_);
      integrator_.step_towards(state_, clock, 1);
      uct::copy_interior<double>(state_, start_);
      dt_ = clock.stable_dt;
      try {
        repaired = integrator_.step(state_, 0, dt_).repairs.total();
      } catch (const uct::UnphysicalState&) {
        repaired = 0;
      }
    }
  }

  /// The reference step starts from the same state, but is too short to need repairs.
  void time(benchmark::State& timer, bool repaired) {
    for ([[maybe_unused]] auto iteration : timer) {
      timer.PauseTiming();
      uct::copy_interior<double>(start_, state_);
      timer.ResumeTiming();
      const uct::Repairs repairs = integrator_.step(state_, 0, repaired ? dt_ : dt_ / 1000).repairs;
      if ((repairs.total() > 0) != repaired) timer.SkipWithError("the step is not of its kind");
      timer.counters["repairs"] = static_cast<double>(repairs.total());
    }
    report_per_item(timer, static_cast<double>(grid_.cell_box().size()));
  }

 private:
  uct::IsothermalGas gas_{1};
  uct::Integrator<double> integrator_;
  uct::Grid grid_{{64, 64, 64}, {0, 0, 0}, {1, 1, 1}};
  uct::Fields<double> state_ = integrator_.make_fields(grid_);
  uct::Fields<double> start_ = integrator_.make_fields(grid_);
  double dt_ = 0;
};

[[maybe_unused]] const bool repairs_added = [] {
  for (const std::string reconstruction : {"ppm", "mp5"}) {
    const auto flow = std::make_shared<std::optional<Turbulence>>();
    for (const bool repaired : {false, true}) {
      const auto time = [=](benchmark::State& timer) {
        use_threads(1);
        (*flow ? **flow : flow->emplace(reconstruction)).time(timer, repaired);
      };
      const std::string name = "repairs/" + reconstruction + (repaired ? "/repaired" : "/healthy");
      benchmark::RegisterBenchmark(name.c_str(), time)->Unit(benchmark::kMillisecond);
    }
  }
  return true;
}();

}  // namespace
}  // namespace bench
