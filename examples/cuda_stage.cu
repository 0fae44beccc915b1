// The Orszag-Tang vortex on a GPU, in plain CUDA. Without one it exits with status 77.
#include <iostream>
#include <numbers>
#include <tuple>
#include <uct/device/stage.hpp>

void check(cudaError_t status) {
  if (status != cudaSuccess) throw std::runtime_error(cudaGetErrorString(status));
}

template <class Functor>
__global__ void each_index(uct::Box box, Functor functor) {
  const uct::Index3 at = box.lower + uct::Index3{blockIdx.x * 32 + threadIdx.x,
                                                 blockIdx.y * 4 + threadIdx.y, blockIdx.z};
  if (box.contains(at)) functor(at);
}

template <class Value>
Value* managed(std::size_t count) {
  Value* values = nullptr;
  check(cudaMallocManaged(&values, count * sizeof(Value)));
  check(cudaMemset(values, 0, count * sizeof(Value)));
  check(cudaDeviceSynchronize());
  return values;
}

int main() try {
  if (int devices = 0; cudaGetDeviceCount(&devices) != cudaSuccess || devices == 0) return 77;
  const auto launch = [](const uct::Box& box, const auto& functor) {
    const uct::Index3 n = box.extents();
    each_index<<<dim3((n.i + 31) / 32, (n.j + 3) / 4, n.k), dim3(32, 4)>>>(box, functor);
    check(cudaGetLastError());
  };
  const auto allocate = [](const uct::Box& box) {
    return uct::dense_view(managed<double>(box.size()), box);
  };

  const double length = 2 * std::numbers::pi;
  const uct::Grid grid({128, 128}, {0, 0}, {length, length});
  const uct::IdealGas gas(5.0 / 3);
  const uct::device::Stage<uct::IdealGas, uct::Linear<>, uct::Hlld, uct::UctHlld> stage(gas);
  const auto state = uct::make_state(grid, stage.layout(), allocate);
  const auto half = uct::make_state(grid, stage.layout(), allocate);
  const auto fluxes = uct::make_fluxes(state, allocate);
  const std::size_t size = stage.scratch_size(grid);
  const uct::device::Workspace<double> work{{managed<double>(size), size},
                                            managed<uct::device::Report>(1)};

  uct::set_field_from_potential(state, [](uct::Vector3 r) {
    return uct::Vector3{0, 0, std::cos(r.y) + std::cos(2 * r.x) / 2};
  });
  uct::set_fluid(state, gas, [](uct::Vector3 r) {
    return uct::Fluid{25.0 / 9, {-std::sin(r.y), std::sin(r.x), 0}, 5.0 / 3};
  });

  for (double time = 0, dt = 0;; time += dt) {
    stage.find_signal_rate(launch, state, work);
    check(cudaDeviceSynchronize());
    dt = std::min(uct::device::stable_dt(*work.report, grid), length - time);  // throws on a fault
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
