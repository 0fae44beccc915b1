// What a run has done so far, whatever its mesh.
#pragma once

#include <span>

#include "run/settings/request.hpp"
#include "run/simulation/repair_counts.hpp"

namespace run {

/// All that a run has accumulated besides its state.
struct Record {
  double time = 0;
  std::int64_t steps = 0;
  uct::Repairs repairs{};  // of all ranks
  History history{};
  bool cools = false;

  /// Must precede `measure`. If the run cools, the history gets a column for the energy radiated.
  void heed_cooling(const Settings& settings);

  /// Whether the run has reached its end time, or its last step.
  [[nodiscard]] bool is_finished(const Settings& settings) const;
  /// The clock for the next step. `dt` is its Δt, or zero if that is not known.
  [[nodiscard]] uct::Clock clock(const Settings& settings, double dt) const;
  /// Adds the step that such a clock has counted, if any. Every rank must call it.
  void add(const uct::Clock& clock);

  /// The present row of the history, from the blocks that this rank has of the domain.
  [[nodiscard]] Figures measure(const Setup& setup, std::span<const State> blocks, double dt) const;
  /// Changes from the first row of the history to `row`. One that has no meaning is not finite.
  [[nodiscard]] Figures changes(const Figures& row) const;
};

uct::Repairs of_all_ranks(const uct::Repairs& own);

/// Output follows the first step past each multiple of its interval, so it never changes Δt.
bool passes_multiple(double interval, double before, double after);

/// Calls `advance`, and returns why the run cannot go on, if the library says so.
std::optional<std::string> cause_of_failure(const std::function<void()>& advance,
                                            const Record& record, const Settings& settings);

}  // namespace run
