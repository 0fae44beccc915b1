#pragma once

#include <map>

#include "run/output/snapshot.hpp"

namespace run {

/// Where a run's history, snapshots, pictures and summary go. Every rank makes the same calls.
class OutputFolder {
 public:
  /// Chooses and makes the folder. Refuses one with earlier results, unless the run carries them on
  /// or may overwrite them.
  explicit OutputFolder(const Request& request);

  [[nodiscard]] const Path& path() const { return path_; }

  /// Brings history.csv up to date.
  void write_history(const History& history);

  struct Saved {
    Path snapshot, picture;
    std::array<double, 2> colour_range{};
  };
  /// Writes a snapshot and a picture, named after the step.
  Saved save(const Simulation& simulation);

 private:
  /// Removes earlier results, but only once there is something to put in their place.
  void clear_if_asked();

  Path path_;
  Path restart_;
  bool overwrite_ = false;
  std::size_t history_rows_ = 0;
  std::map<double, SeriesEntry> snapshots_;
};

}  // namespace run
