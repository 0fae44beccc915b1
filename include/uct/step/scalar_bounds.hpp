#pragma once

#include <uct/step/run.hpp>

namespace uct::detail {

/// The range of each concentration over all blocks, as the stages of a step have received it, with
/// what the boundaries let in. Transport cannot widen it.
template <Precision Real>
class ScalarBounds {
 public:
  void start_step(const Run<Real>& run) {
    std::size_t scalars = run.solution.empty() ? 0 : run.solution[0].scalars.size();
    // A process of a mesh may hold no block.
    if (run.mesh->fill_ghosts)
      scalars = static_cast<std::size_t>(run.blocks.max(static_cast<double>(scalars)));
    bounds_.resize(0);
    while (run.options.flux_correction && bounds_.size() < scalars) bounds_.push_back({});
    while (asked_.size() < bounds_.size()) asked_.add();
    for (std::size_t n = 0; n < bounds_.size(); ++n) asked_[n] = {};
  }

  [[nodiscard]] std::span<const Extremes> bounds() const { return bounds_; }

  void admit(const Run<Real>& run, const Blocks<Real>& inputs) {
    for (std::size_t n = 0; n < bounds_.size(); ++n)
      asked_[n].admitted += extremes(run, inputs, n, 1);
  }

  void look_at(const Run<Real>& run, const Blocks<Real>& outputs) {
    for (std::size_t n = 0; n < bounds_.size(); ++n) asked_[n].found = extremes(run, outputs, n, 0);
  }

  /// What all blocks have found in `look_at`. If it says no, ask the backend for the cells.
  bool surely_hold(const Run<Real>& run) {
    bool within = true;
    for (std::size_t n = 0; n < bounds_.size(); ++n) {
      bounds_[n] += std::exchange(asked_[n].admitted, {}).get();
      const Extremes found = asked_[n].found.get();
      const auto [minus_low, high, minus_least, greatest] = run.blocks.max(
          std::array{-bounds_[n].least, bounds_[n].greatest, -found.least, found.greatest});
      bounds_[n] = {-minus_low, high};
      within &= std::max(minus_least - minus_low, greatest - high) <=
                bounds_[n].template round_off<Real>();
    }
    return within;
  }

 private:
  struct Asked {
    Later<Extremes> admitted, found;
  };

  static Later<Extremes> extremes(const Run<Real>& run, const Blocks<Real>& states,
                                  std::size_t scalar, Index ghosts) {
    Later<Extremes> found;
    for (const StateView<Real>& state : states)
      found += run.backend->extremes(state, scalar, state.grid.cell_box(ghosts));
    return found;
  }

  List<Extremes> bounds_;
  Pool<Asked> asked_;
};

}  // namespace uct::detail
