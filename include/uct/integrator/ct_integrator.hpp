#pragma once

#include <uct/integrator/integrator.hpp>

namespace uct {

/// An `Integrator` whose policies are fixed at compile time. Pass `Real` as `Lanes` too for the
/// scalar build: the same code at width 1.
template <EquationOfState Eos, Reconstructor Reconstruction, RiemannSolver<Eos> Solver,
          EmfAverager<Eos> Emf, Precision Real = double, Number Lanes = NativeLanes<Real>>
class CTIntegrator : public Integrator<Real, Lanes> {
 public:
  /// The policies that have parameters, such as the GFORCE weight, can be given here.
  struct Policies {
    Reconstruction reconstructor{};
    Solver solver{};
    Emf emf{};
  };

  static constexpr int required_ghosts = ghosts_for<Reconstruction>;

  explicit CTIntegrator(const Eos& eos)
      : Integrator<Real, Lanes>(Scheme<Eos, Real, Lanes>(eos, Reconstruction{}, Solver{}, Emf{})) {}

  explicit CTIntegrator(const Eos& eos, Options<Real> options)
      : CTIntegrator(eos, std::move(options), Policies{}) {}

  CTIntegrator(const Eos& eos, Options<Real> options, const Policies& policies)
      : Integrator<Real, Lanes>(
            Scheme<Eos, Real, Lanes>(eos, policies.reconstructor, policies.solver, policies.emf),
            std::move(options)) {}
};

}  // namespace uct
