// What the benchmarks of whole steps share.
#pragma once

#include <numbers>

#include "sample_rows.hpp"

namespace bench {

inline uct::Grid vortex_grid(const std::vector<uct::Index>& cells) {
  using std::numbers::pi;
  return {cells, {-pi, -pi, -pi}, {pi, pi, pi}};
}

/// Orszag-Tang, modulated along z.
template <uct::Precision Real, uct::EquationOfState Eos>
void set_vortex(const uct::StateView<Real>& state, const Eos& eos) {
  uct::set_field(state,
                 [](uct::Vector3 r) { return uct::Vector3{-std::sin(r.y), std::sin(2 * r.x), 0}; });
  uct::set_fluid(state, eos, [](uct::Vector3 r) {
    const double vz = 0.2 * std::sin(r.z);
    return uct::Fluid{25.0 / 9, {-(1 + vz) * std::sin(r.y), (1 + vz) * std::sin(r.x), vz}, 5.0 / 3};
  });
}

inline void use_threads([[maybe_unused]] int threads) {
#ifdef _OPENMP
  omp_set_num_threads(threads);
#endif
}

/// Gives `step()`, which takes one more step. It owns all that the step needs.
using Prepare = std::function<std::function<void()>()>;

inline void add_steps(const std::string& name, uct::Index cells, const Prepare& prepare,
                      int threads = 1) {
  // Kept between repetitions, since setting up takes longer than a step.
  const auto step = std::make_shared<std::function<void()>>();
  const auto time_steps = [=](benchmark::State& state) {
    use_threads(threads);
    if (!*step) (*step = prepare())();
    // An idle core takes a while to come up to speed.
    for (int n = 0; threads > 1 && n < 4; ++n) (*step)();
    for ([[maybe_unused]] auto iteration : state) (*step)();
    report_per_item(state, static_cast<double>(cells));
  };
  benchmark::RegisterBenchmark(name.c_str(), time_steps)
      ->UseRealTime()
      ->Unit(benchmark::kMillisecond);
}

}  // namespace bench
