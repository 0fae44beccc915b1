// A fixed potential Φ. The gas gains what the mass that crosses each face loses in Φ, so E + ρΦ is
// conserved as exactly as mass is, and gas that does not move is not heated.
#pragma once

#include <uct/grid/grid.hpp>

namespace uct::detail {

/// One axis's share of Σ abs(g)/Δ, whose root is the rate at which gas falls from rest through a
/// cell. `low` and `high` are Φ on the faces.
UCT_PORTABLE inline double steepness(const GridView& grid, int axis, Index3 cell, double low,
                                     double high) {
  return abs(high - low) / square(grid.cell_width(axis, cell));
}

/// Gravity along one axis, over a time `dt`.
template <Precision Real>
class Pull {
 public:
  Pull() = default;
  Pull(const Grid& grid, int axis, double dt)
      : metric_(grid.metric<Real>()),
        scale_(static_cast<Real>(grid.is_uniform() ? dt / grid.spacing()[axis] : dt)),
        slope_(per_length(axis, metric_row::per_width)),
        low_(per_length(axis, of(metric_row::divergence, 0, false))),
        high_(per_length(axis, of(metric_row::divergence, 0, true))) {}

  /// `low` and `high` are Φ on the faces.
  template <Number T>
  [[nodiscard]] UCT_KERNEL T lost_momentum(Index3 cell, T density, T low, T high) const {
    return (metric_.empty() ? T(scale_) : weight<T>(slope_, cell)) * density * (high - low);
  }

  /// Each climb is the mass flux through a face, times the rise of Φ over that half of the cell.
  template <Number T>
  [[nodiscard]] UCT_KERNEL T lost_energy(Index3 cell, T low_climb, T high_climb) const {
    return metric_.empty()
               ? T(scale_) * (low_climb + high_climb)
               : weight<T>(low_, cell) * low_climb + weight<T>(high_, cell) * high_climb;
  }

 private:
  template <Number T>
  [[nodiscard]] UCT_KERNEL T weight(Weight which, Index3 cell) const {
    return metric_.template product<T>(which, cell, scale_);
  }

  Metric<Real> metric_;
  Real scale_ = 0;
  Weight slope_, low_, high_;
};

}  // namespace uct::detail
