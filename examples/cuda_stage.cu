// The Orszag-Tang vortex on a GPU, in plain CUDA. Without one it exits with status 77.
#include <iostream>
#include <numbers>
#include <uct/device/integrator.hpp>

void check(cudaError_t status) {
  if (status != cudaSuccess) throw std::runtime_error(cudaGetErrorString(status));
}

template <class Functor>
__global__ void each_index(uct::Box box, Functor functor) {
  const uct::Index3 at = box.lower + uct::Index3{blockIdx.x * 32 + threadIdx.x,
                                                 blockIdx.y * 4 + threadIdx.y, blockIdx.z};
  if (box.contains(at)) functor(at);
}

struct Gpu {
  template <class Functor>
  void operator()(const uct::Box& box, const Functor& functor) const {
    const uct::Index3 n = box.extents();
    each_index<<<dim3((n.i + 31) / 32, (n.j + 3) / 4, n.k), dim3(32, 4)>>>(box, functor);
    check(cudaGetLastError());
  }

  /// Managed memory, so that the host can set the initial data and read the result.
  std::shared_ptr<void> allocate(std::size_t bytes) const {
    void* memory = nullptr;
    check(cudaMallocManaged(&memory, bytes));
    return {memory, cudaFree};
  }

  void download(void* to, const void* from, std::size_t bytes) const {
    check(cudaMemcpy(to, from, bytes, cudaMemcpyDeviceToHost));
  }
};

int main() try {
  if (int devices = 0; cudaGetDeviceCount(&devices) != cudaSuccess || devices == 0) return 77;
  const double length = 2 * std::numbers::pi;
  const uct::Grid grid({128, 128}, {0, 0}, {length, length});
  const uct::IdealGas gas(5.0 / 3);
  uct::device::Integrator<uct::IdealGas, uct::Linear<>, uct::Hlld, uct::UctHlld> integrator(Gpu{},
                                                                                            gas);
  const uct::StateView<double> state = integrator.make_state(grid);
  check(cudaDeviceSynchronize());

  uct::set_field_from_potential(state, [](uct::Vector3 r) {
    return uct::Vector3{0, 0, std::cos(r.y) + std::cos(2 * r.x) / 2};
  });
  uct::set_fluid(state, gas, [](uct::Vector3 r) {
    return uct::Fluid{25.0 / 9, {-std::sin(r.y), std::sin(r.x), 0}, 5.0 / 3};
  });

  integrator.advance(state, 0, length);
  check(cudaDeviceSynchronize());
  std::cout << "central pressure " << state.primitive(gas, {64, 64}).p << '\n'
            << "div B            " << uct::max_div_b(state) << '\n';
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
