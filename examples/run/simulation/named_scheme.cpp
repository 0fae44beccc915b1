// Compiled once for each precision, named by UCT_RUN_REAL.
#include "run/simulation/policy_list.hpp"

namespace run {

template <uct::Precision Real, uct::EquationOfState Eos>
uct::Scheme<Eos, Real> named_scheme(const Eos& gas, const SchemeNames& names) {
  return assemble_scheme<Real>(gas, names);
}

template uct::Scheme<uct::IdealGas, UCT_RUN_REAL> named_scheme(const uct::IdealGas&,
                                                               const SchemeNames&);
template uct::Scheme<uct::IsothermalGas, UCT_RUN_REAL> named_scheme(const uct::IsothermalGas&,
                                                                    const SchemeNames&);

}  // namespace run
