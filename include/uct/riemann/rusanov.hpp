#pragma once

#include <uct/riemann/davis_fan.hpp>

namespace uct {

/// The local Lax-Friedrichs flux of Rusanov (1961).
struct Rusanov {
  template <Number T>
  using Fan = DavisFan<T>;

  template <EquationOfState Eos, Number T>
  UCT_KERNEL Flux<T> flux(const Eos& eos, const RiemannProblem<T>& problem,
                          const DavisFan<T>& fan) const {
    const auto& [l, r, bn] = problem;
    const FaceConserved<T> jump = to_conserved(eos, r, bn) - to_conserved(eos, l, bn);
    return T(0.5) * (physical_flux(eos, l, bn) + physical_flux(eos, r, bn) - fan.fastest() * jump);
  }
};

}  // namespace uct
