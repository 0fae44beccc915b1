// One call that takes steps through any of the library's entry points.
#pragma once

#include "support/gas_schemes.hpp"
#include "support/grids.hpp"

namespace test {

enum class Way { whole_steps, shearing_box, stages };

template <Precision Real = double>
struct Run {
  Way way = Way::whole_steps;
  AnyGas gas = ideal();
  Names names = standard();
  Options<Real> options{};
  Shear shear{};
  BlockLinks<Real> links{};

  /// With a new integrator or box. Stages make no repairs, but apply floors and ceilings.
  void take_steps(const StateView<Real>& state, Clock& clock, int steps) const;
};

Integrator<double> integrator_of(const AnyGas& gas, const Names& names = standard(),
                                 const Options<double>& options = {});
bool has_energy(const AnyGas& gas);
void set_fluid_of(const AnyGas& gas, const State& state,
                  const std::function<Fluid(Vector3)>& profile);
Primitive<double> primitive_of(const AnyGas& gas, const State& state, Index3 cell);

inline std::vector<FluxView<double>> only(const FluxView<double>& fluxes) { return {fluxes}; }

/// Keeps the warnings of the options that it is given to.
struct Listener {
  std::shared_ptr<std::string> heard = std::make_shared<std::string>();
  void operator()(const std::string& text) const { *heard += text + "\n"; }
};

}  // namespace test
