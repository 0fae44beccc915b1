// HDF5 snapshots, which serve for restarts too. docs/driver.md gives the format.
#pragma once

#include <array>

#include "run/simulation/simulation.hpp"
#include "run/system/files.hpp"

namespace run {

inline constexpr int snapshot_format_version = 3;
/// The datasets of the group /cells.
inline constexpr std::array viewed_quantities{"density",    "pressure", "velocity_x", "velocity_y",
                                              "velocity_z", "field_x",  "field_y",    "field_z"};

/// Whether a snapshot has /points, since its faces alone would not give its shape.
inline bool has_points(const uct::Grid& domain) {
  return domain.geometry() != Geometry::cartesian && domain.dimensions() > 1;
}

/// Every rank calls this; the leader writes, one piece of one block at a time.
void write_snapshot(const Path& path, const Simulation& simulation);

/// Throws if `folder` could not take one. Only the leader calls this.
void require_room_for_snapshot(const Path& folder, const Request& request,
                               std::uintmax_t to_be_freed);

struct StoredSettings {
  Texts texts;
  /// Those that were worked out rather than given. Version 1 does not say.
  std::optional<std::vector<std::string>> derived;
};

StoredSettings read_snapshot_settings(const Path& path);
double read_snapshot_time(const Path& path);
void read_snapshot_inflow(const Path& path, const std::string& side, const State& layer);
/// Each rank reads its own block.
Record read_snapshot(const Path& path, const State& state);

}  // namespace run
