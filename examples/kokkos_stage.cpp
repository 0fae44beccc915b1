// The Orszag-Tang vortex on whichever device Kokkos was built for.
#include <Kokkos_Core.hpp>
#include <iostream>
#include <numbers>
#include <tuple>
#include <uct/device/stage.hpp>

// Memory that the host can read too, for the initial data and the report.
#if KOKKOS_VERSION >= 40000
using Space = Kokkos::SharedSpace;
#else
using Space = Kokkos::HostSpace;
static_assert(std::same_as<Kokkos::DefaultExecutionSpace::memory_space, Space>, "use Kokkos 4");
#endif

struct Launch {
  template <class Functor>
  void operator()(const uct::Box& box, const Functor& functor) const {
    const auto [low, high] = box;
    using Range =
        Kokkos::MDRangePolicy<Kokkos::Rank<3, Kokkos::Iterate::Left, Kokkos::Iterate::Left>,
                              Kokkos::IndexType<uct::Index>>;
    Kokkos::parallel_for(
        Range({low.i, low.j, low.k}, {high.i, high.j, high.k}, {32, 4, 1}),
        KOKKOS_LAMBDA(uct::Index i, uct::Index j, uct::Index k) { functor({i, j, k}); });
  }
};

int main(int argc, char** argv) try {
  const Kokkos::ScopeGuard kokkos(argc, argv);
  const Launch launch;
  std::vector<Kokkos::View<double*, Space>> arrays;
  const auto allocate = [&](const uct::Box& box) {
    return uct::dense_view(arrays.emplace_back("array", box.size()).data(), box);
  };

  const double length = 2 * std::numbers::pi;
  const uct::Grid grid({128, 128}, {0, 0}, {length, length});
  const uct::IdealGas gas(5.0 / 3);
  const uct::device::Stage<uct::IdealGas, uct::Linear<>, uct::Hlld, uct::UctHlld> stage(gas);
  const auto state = uct::make_state(grid, stage.layout(), allocate);
  const auto half = uct::make_state(grid, stage.layout(), allocate);
  const auto fluxes = uct::make_fluxes(state, allocate);
  const std::size_t size = stage.scratch_size(grid);
  const Kokkos::View<double*, Space> scratch("scratch", size);
  const Kokkos::View<uct::device::Report, Space> report("report");
  Kokkos::fence();
  const uct::device::Workspace<double> work{{scratch.data(), size}, report.data()};

  uct::set_field_from_potential(state, [](uct::Vector3 r) {
    return uct::Vector3{0, 0, std::cos(r.y) + std::cos(2 * r.x) / 2};
  });
  uct::set_fluid(state, gas, [](uct::Vector3 r) {
    return uct::Fluid{25.0 / 9, {-std::sin(r.y), std::sin(r.x), 0}, 5.0 / 3};
  });

  for (double time = 0, dt = 0;; time += dt) {
    stage.find_signal_rate(launch, state, work);
    Kokkos::fence();
    dt = std::min(uct::device::stable_dt(report(), grid), length - time);  // throws on a fault
    if (dt <= 0) break;
    for (const auto& [input, output, weight] :
         {std::tuple{&state, &half, 1.0}, {&half, &state, 0.5}}) {
      uct::device::fill_periodic(launch, *input);
      stage.compute_fluxes(launch, *input, fluxes, work);
      stage.apply_fluxes(launch, fluxes, *input, state, *output, dt, weight);
    }
  }
  std::cout << "central pressure " << state.primitive(gas, {64, 64}).p << '\n'
            << "div B            " << uct::max_div_b(state) << '\n';
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
