#include <uct/core/batch.hpp>
#include <uct/eos/isothermal_gas.hpp>
#include <uct/riemann/hll.hpp>

int main() try {
  using Lanes = uct::Batch<double>;
  const uct::FaceState<Lanes> state{2, 3, {0, 0}, 0, {0, 0}};
  const uct::RiemannProblem<Lanes> problem{state, state, 0};
  return uct::any(uct::solve(uct::Hll{}, uct::IsothermalGas(1), problem).flux.rho == 6) ? 0 : 1;
} catch (const std::exception&) {
  return 1;
}
