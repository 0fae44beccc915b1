// What the inputs and any checkpoint ask for, checked and complete.
#pragma once

#include "checkpoint.hpp"
#include "criteria.hpp"

namespace run::adaptive {

struct Plan {
  /// The problem and the scheme, as the driver has them.
  Request request;
  /// The settings of the mesh, its refinement and the output.
  Settings own;
  std::vector<Criterion> criteria{};
  /// The level that has the cells of `request.domain`. Only that of an initial file can be above 0.
  int data_level = 0;
  std::optional<Checkpoint> restart{};

  [[nodiscard]] int max_level() const { return static_cast<int>(own["amr.max-level"]); }
};

/// Reads AMReX's table of inputs, and leaves in it the settings of the mesh for `AmrCore` to find.
Plan make_plan();

}  // namespace run::adaptive
