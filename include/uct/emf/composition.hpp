// The composition formula of Mignone & Del Zanna (2021), shared by the whole UCT family.
#pragma once

#include <concepts>
#include <uct/emf/emf_averager.hpp>
#include <uct/riemann/davis_fan.hpp>

namespace uct {

/// The induction flux as aL F^L + aR F^R − (dR Bt^R − dL Bt^L): eq:RoeForm_Induction. To be
/// consistent, it must have aL + aR = 1.
template <Number T>
struct UctWeights {
  T a_left, a_right, d_left, d_right;
};

/// All that a face contributes to a UCT emf.
template <Number T>
struct UctCoefficients {
  UctWeights<T> weights;
  Tangent<T> vt;
};

/// Names its `Fan`, and maps a Riemann problem and that fan to the coefficients of a face.
template <class Rule>
concept UctRule = Policy<Rule> && RecordOf<typename Rule::template Fan<double>, double>;

/// Chooses the transverse velocities of a face, given the coefficients of its rule.
template <class V>
concept TransverseVelocity = Policy<V> && requires(const V choose, RiemannProblem<double> problem,
                                                   UctCoefficients<double> rule) {
  { choose(problem, rule) } -> std::same_as<Tangent<double>>;
};

/// The velocities that the paper gives for the rule.
struct PaperVelocity {
  template <Number T>
  UCT_KERNEL Tangent<T> operator()(const RiemannProblem<T>& /*problem*/,
                                   const UctCoefficients<T>& rule) const {
    return rule.vt;
  }
};

/// aL vt^L + aR vt^R, with which the emf reduces to the rule's own flux in grid-aligned flow.
struct UpwindVelocity {
  template <Number T>
  UCT_KERNEL Tangent<T> operator()(const RiemannProblem<T>& problem,
                                   const UctCoefficients<T>& rule) const {
    return rule.weights.a_left * problem.left.vt + rule.weights.a_right * problem.right.vt;
  }
};

template <UctRule Rule, TransverseVelocity Velocity = PaperVelocity>
struct Uct {
  static constexpr bool needs_flux = false;
  static constexpr bool reconstructs = true;
  template <Number T>
  using Fan = typename Rule::template Fan<T>;
  template <Number T>
  struct Kept {
    T skew;  // aL = ½ + skew and aR = ½ − skew
    T d_left, d_right;

    static UCT_KERNEL Kept of(const UctWeights<T>& weights) {
      return {(weights.a_left - weights.a_right) / 2, weights.d_left, weights.d_right};
    }
  };
  template <Number T>
  struct Carried {
    T vt, bn;
  };
  static constexpr bool carried_ends_with_bn = true;
  static constexpr bool ignores_centres = true;

  Rule rule{};
  Velocity velocity{};

  /// The a/d coefficients and transverse velocities of a face whose fan is at hand.
  template <EquationOfState Eos, Number T>
  UCT_KERNEL UctCoefficients<T> coefficients(const Eos& eos, const RiemannProblem<T>& problem,
                                             const Fan<T>& fan) const {
    const UctCoefficients<T> own = rule(eos, problem, fan);
    return {own.weights, velocity(problem, own)};
  }

  template <EquationOfState Eos, Number T>
  UCT_KERNEL UctCoefficients<T> coefficients(const Eos& eos,
                                             const RiemannProblem<T>& problem) const {
    return coefficients(eos, problem, Fan<T>::of(eos, problem));
  }

  template <EquationOfState Eos, Number T>
    requires std::is_invocable_r_v<UctCoefficients<T>, const Rule&, Eos, RiemannProblem<T>, Fan<T>>
  UCT_KERNEL FaceRecord<Kept<T>, Carried<T>> face(const Eos& eos, const FaceContext<T>& face,
                                                  const Fan<T>& fan) const {
    const auto [weights, vt] = coefficients(eos, face.problem, fan);
    return {Kept<T>::of(weights), {vt.t1, face.problem.bn}, {vt.t2, face.problem.bn}};
  }

  /// eq:emf2D.
  template <EquationOfState Eos, Number T>
  UCT_KERNEL T edge(const Eos& /*eos*/, const EdgeContext<Kept<T>, Carried<T>>& edge) const {
    const auto& [s, n, w, e] = edge;
    const T along_x = upwind_flux(s.kept, n.kept, w.carried, e.carried);
    const T along_y = upwind_flux(w.kept, e.kept, s.carried, n.carried);
    return (along_y - along_x) / 2;
  }

 private:
  /// (a v̄ B)^L + (a v̄ B)^R − [(d B)^R − (d B)^L], with a and d summed over two faces (eq:dEW).
  template <Number T>
  static UCT_KERNEL T upwind_flux(const Kept<T>& one, const Kept<T>& other, const Carried<T>& l,
                                  const Carried<T>& r) {
    const T skew = one.skew + other.skew;
    return ((1 + skew) * l.vt + (one.d_left + other.d_left)) * l.bn +
           ((1 - skew) * r.vt - (one.d_right + other.d_right)) * r.bn;
  }
};

}  // namespace uct
