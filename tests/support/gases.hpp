// Gases that a user might write, outside the library.
#pragma once

#include <uct/eos/equation_of_state.hpp>

namespace test {

/// p = K ρ^γ. Its bulk modulus uses the pressure that it is given, without recomputing it.
struct Polytrope {
  static constexpr bool has_energy = false;
  double k = 1, index = 2;

  template <uct::Number T>
  UCT_KERNEL T pressure(T rho, T /*p*/) const {
    return T(k) * uct::pow(rho, T(index));
  }
  template <uct::Number T>
  UCT_KERNEL T bulk_modulus(T /*rho*/, T p) const {
    return T(index) * p;
  }
};

/// p = (γ − 1) e − γ p∞, a model of a liquid. Like an ideal gas it has a `gamma()`.
struct StiffenedGas {
  static constexpr bool has_energy = true;
  double index = 4.4, stiffness = 6;

  [[nodiscard]] UCT_KERNEL double gamma() const { return index; }

  template <uct::Number T>
  UCT_KERNEL T pressure(T /*rho*/, T p) const {
    return p;
  }
  template <uct::Number T>
  UCT_KERNEL T bulk_modulus(T /*rho*/, T p) const {
    return T(index) * (p + T(stiffness));
  }
  template <uct::Number T>
  UCT_KERNEL T internal_energy(T /*rho*/, T p) const {
    return (p + T(index * stiffness)) * T(1 / (index - 1));
  }
  template <uct::Number T>
  UCT_KERNEL T pressure_of_internal_energy(T /*rho*/, T e) const {
    return T(index - 1) * e - T(index * stiffness);
  }
};

/// The same, but it can bear tension, for as long as its sound speed is real.
struct Liquid : StiffenedGas {
  template <uct::Number T>
  UCT_KERNEL T least_pressure(T /*rho*/) const {
    return T(-stiffness);
  }
};

}  // namespace test
