// The characteristic structure of MHD as Eigen matrices. Needs Eigen.
#pragma once

#include <Eigen/Core>
#include <array>
#include <uct/riemann/roe_fan.hpp>

namespace uct {

/// Variables are (ρ, mn, mt1, mt2, E, Bt1, Bt2), and waves run from the slowest to the fastest.
/// An isothermal gas has neither E nor the entropy wave.
template <RoeGas Eos>
struct Eigensystem {
  static constexpr int size = Eos::has_energy ? 7 : 6;
  using Vector = Eigen::Matrix<double, size, 1>;
  using Matrix = Eigen::Matrix<double, size, size>;

  Vector speeds;
  Matrix right;  // eigenvectors as columns
  Matrix left;   // its inverse

  /// The matrix A with ΔF = A ΔU.
  [[nodiscard]] Matrix jacobian() const { return right * speeds.asDiagonal() * left; }

  static Vector vector_of(const FaceConserved<double>& u) {
    return without(4, {u.rho, u.mn, u.mt.t1, u.mt.t2, u.energy, u.bt.t1, u.bt.t2});
  }
  static Vector vector_of(const Waves<double>& w) {
    return without(3, {w.fast.left, w.alfven.left, w.slow.left, w.entropy, w.slow.right,
                       w.alfven.right, w.fast.right});
  }

 private:
  static Vector without(int thermal, const std::array<double, 7>& values) {
    Vector result;
    for (int n = 0; n < size; ++n) result[n] = values[n < thermal || Eos::has_energy ? n : n + 1];
    return result;
  }
};

/// Of the Roe matrix between two states.
template <RoeGas Eos>
Eigensystem<Eos> eigensystem(const Eos& eos, const RiemannProblem<double>& problem) {
  using System = Eigensystem<Eos>;
  RoeFan<double>::check_gas(eos);
  const auto fan = RoeFan<double>::of(eos, problem);
  const double rho = square(fan.root_rho);
  System system{System::vector_of(fan.speeds()), {}, {}};
  for (int n = 0; n < System::size; ++n) {
    const auto only = [n](int thermal) {
      std::array<double, 7> values{};
      values[n < thermal || Eos::has_energy ? n : n + 1] = 1;
      return values;
    };
    const auto w = only(3);
    const Waves<double> wave{{w[0], w[6]}, {w[1], w[5]}, {w[2], w[4]}, w[3]};
    system.right.col(n) = System::vector_of(fan.combine(eos, wave, problem.bn));

    const auto u = only(4);
    FaceState<double> jump{u[0],
                           (u[1] - fan.vn * u[0]) / rho,
                           (1 / rho) * (Tangent<double>{u[2], u[3]} - u[0] * fan.vt),
                           0,
                           {u[5], u[6]}};
    if constexpr (Eos::has_energy) {
      const double kinetic = (square(fan.vn) + dot(fan.vt, fan.vt)) / 2 * jump.rho +
                             rho * (fan.vn * jump.vn + dot(fan.vt, jump.vt));
      const double magnetic = fan.x * jump.rho + dot(fan.bt, jump.bt);
      jump.p = eos.pressure_of_internal_energy(rho, u[4] - kinetic - magnetic);
    }
    system.left.col(n) = System::vector_of(fan.strengths(eos, jump, problem.bn));
  }
  return system;
}

/// Of the flux Jacobian at one state.
template <RoeGas Eos>
Eigensystem<Eos> eigensystem(const Eos& eos, const FaceState<double>& state, double bn) {
  return eigensystem(eos, RiemannProblem<double>{state, state, bn});
}

}  // namespace uct
