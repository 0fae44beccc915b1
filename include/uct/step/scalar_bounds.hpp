#pragma once

#include <uct/repair/faults.hpp>
#include <uct/sweep/team.hpp>
#include <vector>

namespace uct::detail {

/// The range of each concentration over all blocks, as the stages of a step have received it, with
/// what the boundaries let in. Transport cannot widen it.
template <Number T>
class ScalarBounds {
 public:
  using State = StateView<RealOf<T>>;

  void clear(std::size_t scalars) { bounds_.assign(scalars, Extremes{}); }

  void admit(Team<T>& team, const State& input) {
    for (std::size_t n = 0; n < bounds_.size(); ++n)
      bounds_[n] += team.extremes(input, input.scalars[n], input.grid.cell_box(1));
  }

  /// A quick look, which all blocks take together. If it says no, ask `hold_in` of each cell.
  bool surely_hold(Team<T>& team, const AllBlocks& blocks, const State& output) {
    bool within = true;
    for (std::size_t n = 0; n < bounds_.size(); ++n) {
      const Extremes found = team.extremes(output, output.scalars[n], output.grid.cell_box());
      const auto [minus_low, high, minus_least, greatest] = blocks.max(
          std::array{-bounds_[n].least, bounds_[n].greatest, -found.least, found.greatest});
      bounds_[n] = {-minus_low, high};
      within &= std::max(minus_least - minus_low, greatest - high) <= round_off(bounds_[n]);
    }
    return within;
  }

  /// A cell with no mass is left to the repairs of the gas.
  [[nodiscard]] bool hold_in(const State& input, const State& output, Index3 cell) const {
    const double mass = output.density(cell);
    for (std::size_t n = 0; mass > 0 && n < bounds_.size(); ++n) {
      const double amount = output.scalars[n](cell);
      const double excess =
          std::max(bounds_[n].least * mass - amount, amount - bounds_[n].greatest * mass);
      if (excess > round_off(bounds_[n]) * (mass + input.density(cell))) return false;
    }
    return true;
  }

 private:
  static double round_off(const Extremes& bounds) {
    return 4 * epsilon<T> * std::max(-bounds.least, bounds.greatest);
  }

  std::vector<Extremes> bounds_;
};

}  // namespace uct::detail
