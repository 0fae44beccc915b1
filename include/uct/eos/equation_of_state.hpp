#pragma once

#include <concepts>
#include <uct/core/state.hpp>

namespace uct {

/// A gas whose total energy is evolved, and which converts between pressure and internal energy.
template <class Eos>
concept HasEnergy = Eos::has_energy && requires(const Eos eos, double x) {
  { eos.internal_energy(x, x) } -> std::same_as<double>;              // (rho, p)
  { eos.pressure_of_internal_energy(x, x) } -> std::same_as<double>;  // (rho, e per volume)
};

/// Closes the MHD equations. Each function is a template on the number type. A gas with no energy
/// is barotropic: its `pressure` depends on the density alone, and must rise with it.
///
/// These members are optional:
///
///     least_pressure(rho)       a state is admissible above this pressure; zero by default
///     density_of_pressure(p)    the inverse of a barotropic law; found by bisection by default
///     ignores_stored_pressure   true spares a barotropic gas the reconstruction of p
template <class Eos>
concept EquationOfState = Policy<Eos> && requires(const Eos eos, double x) {
  { eos.pressure(x, x) } -> std::same_as<double>;      // (rho, p as stored)
  { eos.bulk_modulus(x, x) } -> std::same_as<double>;  // (rho, p) -> rho a²
} && (HasEnergy<Eos> || !Eos::has_energy);

}  // namespace uct
