#include "run/policy_list.hpp"

uct::Scheme<uct::IdealGas> run::named_scheme(const uct::IdealGas& gas, const SchemeNames& names) {
  return assemble_scheme(gas, names);
}
