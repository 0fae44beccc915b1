// The strong-stability-preserving Runge-Kutta methods of Gottlieb, Shu & Tadmor (2001).
#pragma once

#include <array>
#include <span>
#include <uct/core/error.hpp>

namespace uct {

/// With U⁰ the state at the start of the step and U the last stage, at `time` Δt after the start:
/// U ← U⁰ + weight (U − U⁰ + Δt L(U)). In this form, rounding the weight cannot leak mass.
struct RungeKuttaStage {
  double weight, time;
};

enum class Stepper { rk2, rk3 };

inline std::span<const RungeKuttaStage> stages(Stepper stepper) {
  static constexpr std::array<RungeKuttaStage, 2> second{{{1, 0}, {0.5, 1}}};
  static constexpr std::array<RungeKuttaStage, 3> third{{{1, 0}, {0.25, 1}, {2.0 / 3, 0.5}}};
  if (stepper == Stepper::rk2) return second;
  return third;
}

/// The paper's Courant numbers, 0.4 in 2D and 0.3 in 3D, and 0.8 in 1D.
constexpr double default_cfl(int dimensions) {
  return dimensions == 1 ? 0.8 : dimensions == 2 ? 0.4 : 0.3;
}

namespace detail {

inline void require_cfl(double cfl) {
  require(is_positive(cfl) && cfl <= 1, "the CFL number must lie in (0, 1], not ", cfl);
}

/// RK2 lets a wide stencil square off a profile that is held in bounds, which is first order.
constexpr bool has_linear_scalars(Stepper stepper, int radius) {
  return stepper == Stepper::rk2 && radius > 1;
}

}  // namespace detail

}  // namespace uct
