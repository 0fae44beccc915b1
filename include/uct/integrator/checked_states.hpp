#pragma once

#include <map>
#include <uct/repair/faults.hpp>

namespace uct::detail {

/// Remembers which states have passed the initial checks, and at what time each was left.
template <Precision Real>
class CheckedStates {
 public:
  /// A run that starts is new unless it goes on from where its state was left. Blocks must agree,
  /// and only the start of a run is worth a message between them.
  [[nodiscard]] bool needs_check(const StateView<Real>& state, double time, bool starts_run,
                                 const AllBlocks& blocks) const {
    const auto known = times_.find(state.density.first());
    if (!starts_run) return blocks.maximum ? times_.empty() : known == times_.end();
    return blocks.max(std::array{known == times_.end() || known->second != time ? 1.0 : 0.0})[0] >
           0;
  }

  void note(const StateView<Real>& state, double time) {
    constexpr std::size_t most_kept = 1 << 16;
    if (times_.size() == most_kept) times_.clear();
    times_[state.density.first()] = time;
  }

 private:
  std::map<const Real*, double> times_;
};

}  // namespace uct::detail
