// The speed of whole steps on a GPU. scripts/gpu-bench compiles it with the compiler at hand.
#if defined(__HIP__)
#include <uct/device/adapters/hip.hpp>
using Gpu = uct::device::Hip;
#elif defined(__CUDACC__)
#include <uct/device/adapters/cuda.hpp>
using Gpu = uct::device::Cuda;
#else
#include <uct/device/adapters/sycl.hpp>
using Gpu = uct::device::Sycl;
#endif

#include <chrono>
#include <cstdio>

#include "device_flow.hpp"

namespace {

/// Returns whether the steps kept the mass, the energy and div B at round-off.
bool time_steps(uct::Index cells, uct::Stepper stepper, const char* name) {
  bench::DeviceFlow flow(Gpu{}, cells, stepper);
  const uct::Totals before = uct::totals(flow.host);
  flow.step();
  flow.step();

  // Each step ends by waiting for the device, but for one copy.
  const auto start = std::chrono::steady_clock::now();
  double seconds = 0;
  int steps = 0;
  for (; steps < 3 || (seconds < 2 && steps < 2 * cells); ++steps) {
    flow.step();
    seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  }

  flow.integrator.download(flow.state, flow.host);
  const uct::Totals after = uct::totals(flow.host);
  const double drift =
      std::max(std::abs(after.mass / before.mass - 1), std::abs(after.energy / before.energy - 1));
  const double div_b = uct::max_div_b(flow.host);
  std::printf("%-8s %5d %6d %10.3f %13.1f %9.1e %9.1e\n", name, static_cast<int>(cells), steps,
              1e3 * seconds / steps, 1e-6 * std::pow(cells, 3) * steps / seconds, drift, div_b);
  return drift < 1e-11 && div_b < 1e-11;
}

}  // namespace

int main(int argc, char** argv) try {
  std::vector<uct::Index> sizes{64, 128};
  if (argc > 1) sizes.clear();
  for (int n = 1; n < argc; ++n) {
    char* end = nullptr;
    sizes.push_back(std::strtol(argv[n], &end, 10));
    if (*end != '\0' || sizes.back() < 1)
      throw std::invalid_argument(std::string("not a number of cells: ") + argv[n]);
  }
  std::puts("stepper  cells  steps    ms/step  Mcell-steps/s     drift     div B");
  bool is_sound = true;
  for (const uct::Index cells : sizes) {
    is_sound &= time_steps(cells, uct::Stepper::rk2, "rk2");
    is_sound &= time_steps(cells, uct::Stepper::hancock, "hancock");
  }
  if (!is_sound) throw std::runtime_error("the drift or div B is beyond round-off");
} catch (const std::exception& error) {
  std::fprintf(stderr, "error: %s\n", error.what());
  return 1;
}
