// A whole CT stage on a GPU, checked against the same code on the CPU. Without a device it exits
// with status 77, which CTest reports as a skip.
#include <cuda_runtime.h>

#include <cstdio>
#include <cstdlib>
#include <uct/emf/arithmetic.hpp>
#include <uct/emf/ct_contact.hpp>
#include <uct/emf/ct_flux.hpp>
#include <uct/emf/uct_gforce.hpp>
#include <uct/emf/uct_hll_original.hpp>
#include <uct/emf/uct_hllc.hpp>
#include <uct/emf/uct_roe.hpp>
#include <uct/emf/uct_rusanov.hpp>
#include <uct/eos/isothermal_gas.hpp>
#include <uct/reconstruction/constant.hpp>
#include <uct/reconstruction/mp5.hpp>
#include <uct/reconstruction/positive.hpp>
#include <uct/reconstruction/ppm.hpp>
#include <uct/reconstruction/wenoz.hpp>
#include <uct/riemann/hllc.hpp>

#include "point_kernel_stage.hpp"

namespace {

constexpr int n = 64;

enum class Pass { faces, edges, update };

template <Pass pass>
__global__ void run(host::Stage stage) {
  const int i = threadIdx.x;
  const int j = blockIdx.x;
  if constexpr (pass == Pass::faces) stage.solve_faces(i, j);
  if constexpr (pass == Pass::edges) stage.assemble_edge(i, j);
  if constexpr (pass == Pass::update) stage.update(i, j);
}

template <class Emf, class Eos>
UCT_KERNEL double emf_of(const Eos& eos, const uct::RiemannProblem<double>& p) {
  const uct::FaceContext<double> face{p, uct::solve(uct::Hll{}, eos, p).flux, {}, {}};
  const auto r = Emf{}.face(eos, face, Emf::template Fan<double>::of(eos, p));
  return Emf{}.edge(eos, uct::EdgeContextOf<Emf, double>{
                             {r.kept, r.t1}, {r.kept, r.t1}, {r.kept, r.t2}, {r.kept, r.t2}});
}

/// One number from every other point kernel, so that each is compiled for the device too.
template <class Eos>
UCT_KERNEL double sample_kernels(const Eos& eos, const uct::RiemannProblem<double>& p) {
  using namespace uct;
  const Stencil<double, 2> wide{{p.left.rho, p.left.p, p.bn, p.right.p, p.right.rho}};
  const Stencil<double, 1> narrow{{p.left.p, p.bn, p.right.p}};
  return Constant{}(Stencil<double, 0>{{p.bn}}).plus + Linear<Minmod>{}(narrow).plus +
         Linear<VanLeer>{}(narrow).plus + Ppm{}(wide).plus + WenoZ{}(wide).plus +
         reconstruct_positive(Mp5{}, wide).plus + solve(Rusanov{}, eos, p).flux.mn +
         solve(Hllc{}, eos, p).flux.mn + solve(Hlld{}, eos, p).flux.mn +
         solve(Gforce{}, eos, p).flux.mn + solve(Roe{}, eos, p).flux.mn +
         emf_of<Arithmetic>(eos, p) + emf_of<CtContact>(eos, p) + emf_of<CtFlux>(eos, p) +
         emf_of<UctRusanov>(eos, p) + emf_of<UctHll>(eos, p) + emf_of<UctHllc>(eos, p) +
         emf_of<UctHlldUpwind>(eos, p) + emf_of<UctGforce>(eos, p) + emf_of<UctHll2004>(eos, p) +
         emf_of<UctHll2007>(eos, p) + emf_of<UctRoe<>>(eos, p);
}

__global__ void sample(uct::IdealGas ideal, uct::IsothermalGas isothermal,
                       uct::RiemannProblem<double> problem, double* result) {
  *result = sample_kernels(ideal, problem) + sample_kernels(isothermal, problem);
}

void check(cudaError_t status) {
  if (status == cudaSuccess) return;
  std::fprintf(stderr, "%s\n", cudaGetErrorString(status));
  std::exit(1);
}

template <class Value>
Value* shared_array() {
  Value* values = nullptr;
  check(cudaMallocManaged(&values, n * n * sizeof(Value)));
  return values;
}

}  // namespace

int main() {
  if (int devices = 0; cudaGetDeviceCount(&devices) != cudaSuccess || devices == 0) {
    std::puts("skipped: there is no CUDA device");
    return 77;
  }
  const uct::IdealGas gas(5.0 / 3);
  const uct::IsothermalGas isothermal(1);
  auto* start = shared_array<host::Cell>();
  host::for_each_cell(n, [&](int i, int j) { start[i + n * j] = host::alfven_wave(gas, n, i, j); });
  host::Stage stage{n,
                    0.3,
                    gas,
                    start,
                    shared_array<host::Cell>(),
                    shared_array<host::Face>(),
                    shared_array<host::Face>(),
                    shared_array<double>()};
  const uct::RiemannProblem<double> problem{
      {1, 0.1, {0.2, 0.3}, 1, {1, 0.4}}, {0.5, 0, {0, 0.1}, 0.4, {-1, 0}}, 0.75};
  auto* sampled = shared_array<double>();

  run<Pass::faces><<<n, n>>>(stage);
  run<Pass::edges><<<n, n>>>(stage);
  run<Pass::update><<<n, n>>>(stage);
  sample<<<1, 1>>>(gas, isothermal, problem, sampled);
  check(cudaGetLastError());
  check(cudaDeviceSynchronize());

  const host::Cell* on_gpu = stage.out;
  stage.out = shared_array<host::Cell>();
  host::run_on_cpu(stage);
  double difference =
      std::abs(*sampled - (sample_kernels(gas, problem) + sample_kernels(isothermal, problem)));
  for (int c = 0; c < n * n; ++c) {
    using U = host::Cell;
    for (const auto variable :
         {&U::rho, &U::mx, &U::my, &U::mz, &U::energy, &U::bx, &U::by, &U::bz}) {
      difference += std::abs(on_gpu[c].*variable - stage.out[c].*variable);
    }
  }
  std::printf("summed difference from the CPU: %g\n", difference);
  return difference < 1e-10 ? 0 : 1;
}
