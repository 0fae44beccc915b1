// The Orszag-Tang vortex on whichever device Kokkos was built for.
#include <Kokkos_Core.hpp>
#include <iostream>
#include <numbers>
#include <uct/device/integrator.hpp>

// Memory that the host can read too, for the initial data and the result.
#if KOKKOS_VERSION >= 40000
using Space = Kokkos::SharedSpace;
#else
using Space = Kokkos::HostSpace;
static_assert(std::same_as<Kokkos::DefaultExecutionSpace::memory_space, Space>, "use Kokkos 4");
#endif

struct KokkosDevice {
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

  [[nodiscard]] std::shared_ptr<void> allocate(std::size_t bytes) const {
    return {Kokkos::kokkos_malloc<Space>(bytes), Kokkos::kokkos_free<Space>};
  }

  void download(void* to, const void* from, std::size_t bytes) const {
    Kokkos::fence();
    std::memcpy(to, from, bytes);
  }
};

int main(int argc, char** argv) try {
  const Kokkos::ScopeGuard kokkos(argc, argv);
  const double length = 2 * std::numbers::pi;
  const uct::Grid grid({128, 128}, {0, 0}, {length, length});
  const uct::IdealGas gas(5.0 / 3);
  uct::device::Integrator<uct::IdealGas, uct::Linear<>, uct::Hlld, uct::UctHlld> integrator(
      KokkosDevice{}, gas);
  const uct::StateView<double> state = integrator.make_state(grid);
  Kokkos::fence();

  uct::set_field_from_potential(state, [](uct::Vector3 r) {
    return uct::Vector3{0, 0, std::cos(r.y) + std::cos(2 * r.x) / 2};
  });
  uct::set_fluid(state, gas, [](uct::Vector3 r) {
    return uct::Fluid{25.0 / 9, {-std::sin(r.y), std::sin(r.x), 0}, 5.0 / 3};
  });

  integrator.advance(state, 0, length);
  Kokkos::fence();
  std::cout << "central pressure " << state.primitive(gas, {64, 64}).p << '\n'
            << "div B            " << uct::max_div_b(state) << '\n';
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
