// Which cells are tagged for refinement.
#pragma once

#include "problems/problem.hpp"

namespace run::adaptive {

struct Criterion {
  /// The last tags every cell of the region.
  enum class Test {
    value_greater,
    value_less,
    adjacent_difference_greater,
    relative_gradient_greater,
    none
  };
  static constexpr double far = uct::huge<double>;

  std::string field;
  Test test = Test::none;
  /// For each level. The last serves the finer ones too.
  Numbers thresholds{};
  /// It tags only the cells that reach into this region, below this level, at these times.
  Vector3 lower{-far, -far, -far}, upper{far, far, far};
  double max_level = far, start_time = -far, end_time = far;

  /// Sets the `tags` of those cells of a block to `set`. Two layers of its ghosts must be filled.
  void tag(const State& block, const Gas& gas, int level, double time, const uct::View<char>& tags,
           char set) const;
};

/// The names in `amr.refinement_indicators`.
std::vector<std::string> indicator_names(const Settings& s);
/// The inputs of one of them.
std::vector<Option> indicator_options(const std::string& name);
/// Refuses one that is incomplete, or that lies outside the problem's box.
Criterion indicator_of(const std::string& name, const Settings& s, const Setup& setup);

}  // namespace run::adaptive
