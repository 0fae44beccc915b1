// Continues sampled data beyond their end, to third order where they are smooth.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>

namespace run {

/// The four samples nearest to an end, the outermost first.
struct EndSamples {
  static constexpr int count = 4;
  std::array<double, count> position{}, value{};

  /// The change from the outermost sample to `x`: the smaller of those that two parabolas give, one
  /// through the outer three samples and one through the inner three. Its slope is at most twice
  /// the least between two samples, so a jump among them, even a smeared one, is not continued.
  [[nodiscard]] double change_to(double x) const {
    std::array<double, 3> slope{};
    for (int n = 0; n < 3; ++n)
      slope[n] = (value[n + 1] - value[n]) / (position[n + 1] - position[n]);
    const auto of_parabola = [&](int n) {
      const double bend = (slope[n + 1] - slope[n]) / (position[n + 2] - position[n]);
      return slope[n] + bend * (x + position[0] - position[n] - position[n + 1]);
    };
    const auto [least, most] =
        std::minmax({of_parabola(0), of_parabola(1), 2 * slope[0], 2 * slope[1], 2 * slope[2]});
    return (x - position[0]) * std::clamp(0.0, least, most);
  }

  [[nodiscard]] double at(double x) const { return value[0] + change_to(x); }

  /// The same for positive data, by their logarithm. The result stays within a factor of 1000 of
  /// the outermost sample, so that a pressure is not lost in the round-off of the energy.
  [[nodiscard]] double positive_at(double x) const {
    if (!(std::ranges::min(value) > 0)) return value[0];
    EndSamples logarithms = *this;
    for (double& each : logarithms.value) each = std::log(each);
    return value[0] * std::clamp(std::exp(logarithms.change_to(x)), 1e-3, 1e3);
  }
};

}  // namespace run
