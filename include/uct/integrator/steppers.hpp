// The strong-stability-preserving Runge-Kutta methods of Gottlieb, Shu & Tadmor (2001).
#pragma once

#include <array>
#include <span>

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

}  // namespace uct
