// Compiled, never run: each policy, gas, precision and functor of the device stage, under nvcc.
#include <uct/device/stage.hpp>

using namespace uct;

template <class Functor>
__global__ void each_index(Functor functor) {
  functor({threadIdx.x, blockIdx.x, blockIdx.y});
}

const auto launch = [](const Box& /*box*/, const auto& functor) { each_index<<<1, 1>>>(functor); };

template <class R, class Solver, class Emf, class Eos>
void compute(const Eos& eos) {
  device::Stage<Eos, R, Solver, Emf>(eos).compute_fluxes(launch, StateView<double>(), {}, {});
}

void every_policy(const IdealGas& ideal, const IsothermalGas& isothermal) {
  compute<Constant, Rusanov, UctRusanov>(ideal);
  compute<Constant, Lhlld, Arithmetic>(isothermal);
  compute<Constant, Hllc, UctHllc>(ideal);
  compute<Constant, Gforce, UctGforce>(ideal);
  compute<Constant, Roe, UctRoe<>>(ideal);
  compute<Constant, Roe, UctRoe<RoeCentring::face_velocities>>(isothermal);
  compute<Linear<Minmod>, Hll, UctHlldUpwind>(isothermal);
  compute<Linear<VanLeer>, Hlld, CtContact>(isothermal);
  compute<Ppm, Hll, CtFlux>(isothermal);
  compute<WenoZ, Hll, UctHll>(isothermal);
  compute<Mp5, Hll, UctHll2007>(isothermal);
  compute<Constant, Hll, UctHll2004>(ideal);

  const device::Stage<IdealGas, Linear<>, Hlld, UctHlld, float> stage(ideal);
  const StateView<float> state;
  device::fill_periodic(launch, state);
  stage.compute_fluxes(launch, PrimitiveView<float>(), {}, {});
  stage.mark_failing_cells(launch, {}, state, state, 1, 1, {}, {});
  stage.correct_fluxes(launch, state, {}, {});
  stage.apply_fluxes(launch, {}, state, state, state, 1, 1);
  copy_to_upper_faces(launch, state);
  stage.find_signal_rate(launch, state, {});
}
