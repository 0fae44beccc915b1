#include "run/policy_list.hpp"

uct::Scheme<uct::IsothermalGas> run::named_scheme(const uct::IsothermalGas& gas,
                                                  const SchemeNames& names) {
  return assemble_scheme(gas, names);
}
