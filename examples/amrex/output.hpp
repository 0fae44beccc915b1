// Where and when the history, the plotfiles and the checkpoints are written.
#pragma once

#include "hierarchy.hpp"

namespace run::adaptive {

/// Every rank must make the same calls.
class Output {
 public:
  /// Makes the folders, and refuses one that cannot be written. It keeps both arguments.
  Output(const Plan& plan, const Hierarchy& mesh);

  /// Writes what is due after the step that began at the time `before`.
  void after_step(double before);
  /// Writes a plotfile and a checkpoint, unless this step has them or they are turned off. A run
  /// that is not finished always gets its checkpoint.
  void save(bool is_finished);
  /// The path of the last checkpoint, or nothing.
  [[nodiscard]] const std::string& last_checkpoint() const { return checkpoints_.last; }

 private:
  /// The plotfiles, or the checkpoints.
  struct Series {
    std::string prefix;
    void (Hierarchy::*write)(const std::string&) const;
    /// Each is written after so many steps, and after so much time, where that is positive.
    double steps, time;
    std::string last{};
  };

  [[nodiscard]] Series series(const std::string& kind, const std::string& name,
                              void (Hierarchy::*writer)(const std::string&) const) const;
  void write(Series& series);
  void write_history();
  /// Renames the history of another run.
  void keep_other_history() const;

  const Settings& own_;
  const Hierarchy& mesh_;
  Path folder_;
  bool is_on_;
  Series plotfiles_, checkpoints_;
  std::size_t history_rows_ = 0;
};

}  // namespace run::adaptive
