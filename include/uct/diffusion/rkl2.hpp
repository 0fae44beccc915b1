// The second-order Runge-Kutta-Legendre method of Meyer, Balsara & Aslam (2014). Its s stages span
// (s² + s − 2)/4 explicit steps.
#pragma once

#include <cmath>
#include <uct/core/error.hpp>

namespace uct {

/// The least odd number of stages, from 3 on, that spans so many explicit steps.
inline int rkl2_stages(double explicit_steps) {
  if (!(explicit_steps >= 0 && explicit_steps < 1e10))
    throw std::range_error(detail::message("RKL2 cannot span ", explicit_steps, " explicit steps"));
  return std::max(3, static_cast<int>(std::ceil((std::sqrt(9 + 16 * explicit_steps) - 1) / 2)) | 1);
}

/// Y_j = Y₀ + mu (Y_{j−1} − Y₀) + nu (Y_{j−2} − Y₀) + τ (rate M(Y_{j−1}) + first_rate M(Y₀)), at
/// `time` τ. In this form, rounding the coefficients cannot leak energy.
struct Rkl2Stage {
  double mu, nu, rate, first_rate, time;
};

/// For j from 1 to `stages`.
constexpr Rkl2Stage rkl2_stage(int j, int stages) {
  const auto span = [](double n) { return n * n + n - 2; };
  const auto b = [&](double n) { return n < 2 ? 1.0 / 3 : span(n) / (2 * n * (n + 1)); };
  const double w = 4 / span(stages);
  if (j == 1) return {0, 0, 0, w / 3, w / 3};
  const double mu = (2.0 * j - 1) / j * b(j) / b(j - 1);
  return {mu, (1.0 - j) / j * b(j) / b(j - 2), mu * w, (b(j - 1) - 1) * mu * w,
          span(j) / span(stages)};
}

}  // namespace uct
