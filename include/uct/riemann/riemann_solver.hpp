#pragma once

#include <concepts>
#include <uct/eos/equation_of_state.hpp>

namespace uct {

/// An ideal gas has a `gamma()`, and an isothermal one has no energy. Other gases can look the
/// same, so `RoeFan::check_gas` also tries their pressure law.
template <class Eos>
concept IdealOrIsothermalGas = !Eos::has_energy || requires(const Eos eos) { eos.gamma(); };

template <class Scheme>
concept TakesAnyGas = !requires { requires Scheme::needs_ideal_or_isothermal_gas; };

/// It puts the reason for a refusal in the compiler's message.
template <class Scheme, class Eos>
concept TakesGas = TakesAnyGas<Scheme> || IdealOrIsothermalGas<Eos>;

/// The waves that leave a face, as a record of numbers built by `Fan::of(eos, problem)`. A solver
/// and an emf that name the same fan share one evaluation of it.
template <class Fan, class Eos, class T = double>
concept WaveFan =
    RecordOf<Fan, T> && TakesGas<Fan, Eos> && requires(const Eos eos, RiemannProblem<T> problem) {
      { Fan::of(eos, problem) } -> std::same_as<Fan>;
    };

/// The fan of a policy that needs no wave speeds.
template <Number T>
struct NoFan {
  template <EquationOfState Eos>
  static UCT_KERNEL NoFan of(const Eos& /*eos*/, const RiemannProblem<T>& /*problem*/) {
    return {};
  }
};

/// Names its `Fan`, and maps a Riemann problem and that fan to a flux.
template <class Solver, class Eos>
concept RiemannSolver =
    Policy<Solver> && EquationOfState<Eos> && WaveFan<typename Solver::template Fan<double>, Eos> &&
    requires(const Solver solver, const Eos eos, RiemannProblem<double> problem,
             typename Solver::template Fan<double> fan) {
      { solver.flux(eos, problem, fan) } -> std::same_as<Flux<double>>;
    };

/// A cell and the four beside it, in the axes of a face. Along an ignorable coordinate, they
/// are the cell itself.
template <Number T>
struct CellCross {
  FaceState<T> own, below_t1, above_t1, below_t2, above_t2;
};

/// The cell-centred states round a face. The integrator reads only the parts that a solver uses.
template <Number T>
struct Neighbours {
  CellCross<T> left, right;
};

/// A solver asks for them by also having a `flux` that takes them last.
template <class Solver, class Eos>
concept ReadsNeighbours =
    requires(const Solver solver, const Eos eos, RiemannProblem<double> problem,
             typename Solver::template Fan<double> fan, Neighbours<double> cells) {
      { solver.flux(eos, problem, fan, cells) } -> std::same_as<Flux<double>>;
    };

namespace detail {

/// A solver, an emf or their fan may have a static `check_gas(eos)`, which throws for a gas that it
/// would get wrong.
template <Policy Scheme, EquationOfState Eos>
void require_suited(const Eos& eos) {
  using Fan = typename Scheme::template Fan<double>;
  if constexpr (requires { Scheme::check_gas(eos); }) Scheme::check_gas(eos);
  if constexpr (requires { Fan::check_gas(eos); }) Fan::check_gas(eos);
}

}  // namespace detail

template <Number T, RecordOf<T> Fan>
struct RiemannSolution {
  Flux<T> flux;
  Fan fan;
};

/// Except on a device, it refuses a gas that the solver does not suit.
template <EquationOfState Eos, RiemannSolver<Eos> Solver, Number T>
UCT_KERNEL RiemannSolution<T, typename Solver::template Fan<T>> solve(
    const Solver& solver, const Eos& eos, const RiemannProblem<T>& problem) {
#ifndef UCT_ON_DEVICE
  detail::require_suited<Solver>(eos);
#endif
  const auto fan = Solver::template Fan<T>::of(eos, problem);
  return {solver.flux(eos, problem, fan), fan};
}

}  // namespace uct
