// Periodic problems in an ideal gas.
#pragma once

#include <functional>
#include <string>
#include <uct/eos/ideal_gas.hpp>
#include <uct/grid/initial_data.hpp>

namespace app {

using uct::Index3;
using uct::Vector3;
using State = uct::StateView<double>;

struct Problem {
  Vector3 lower, upper;
  double t_end = 0;
  std::function<Vector3(Vector3)> potential;
  Vector3 uniform_field;
  std::function<uct::Fluid(Vector3)> fluid;
  /// A cell is refined where `indicator` is above this. By default it is abs(∇p) Δ/p.
  double threshold = 0;
  std::function<double(const uct::Conserved<double>&)> indicator{};
  /// The solution at `t_end`, if it is known.
  std::function<uct::Primitive<double>(Vector3)> exact{};
  uct::IdealGas gas{5.0 / 3};
  std::string name{};
};

Problem problem_named(const std::string& name, int dimensions);

}  // namespace app
