// The header of a checkpoint: all that a restart needs besides the arrays of the levels.
#pragma once

#include <uct/grid/diagnostics.hpp>

#include "run/simulation/inflows.hpp"
#include "run/simulation/record.hpp"
#include "run/system/files.hpp"

namespace run::adaptive {

/// What a run on an adaptive mesh has accumulated.
struct MeshRecord : Record {
  std::int64_t regrids = 0;
  std::int64_t cell_steps = 0;  // of the blocks that were advanced
  /// The repairs before a checkpoint of version 1, which does not tell their kinds.
  std::int64_t earlier_repairs = 0;
  /// What changes of the mesh have added to ∫ρΦ dV.
  double regrid_energy = 0;
  uct::Totals start{};  // of level 0
};

/// docs/formats.md describes the format.
struct Checkpoint {
  Path path;
  StoredSettings settings{};
  Texts own{};
  MeshRecord record{};
  int finest_level = 0;
  std::string state_hash{};
  /// The arrays of all the inflows, in order.
  std::vector<Patch> inflows{};

  /// Version 1 has only the problem and its cells, and no hash.
  [[nodiscard]] bool keeps_settings() const { return !state_hash.empty(); }
  /// Of one of the `MultiFab`s of a level.
  [[nodiscard]] std::string part_path(int level, std::size_t part) const;

  static Checkpoint read(const Path& path);
  /// Call it last, so that a checkpoint that has a header is complete.
  void write() const;
};

}  // namespace run::adaptive
