#pragma once

#include <chrono>

#include "run/simulation/record.hpp"

namespace run {

/// A bar on a terminal, and otherwise a plain line for each tenth of the run. It goes to stderr.
class Progress {
 public:
  Progress(const Record& record, const Settings& settings, bool shown);
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;
  ~Progress();

  void update(double zone_cycles_per_second);

 private:
  using Clock = std::chrono::steady_clock;

  [[nodiscard]] double fraction_done() const;

  const Record& record_;
  const Settings& settings_;
  bool shown_;
  bool on_terminal_;
  double start_time_;
  double start_steps_;
  int tenths_ = 0;
  Clock::time_point start_ = Clock::now();
  Clock::time_point last_shown_ = start_;
};

}  // namespace run
