#pragma once

#include <uct/sweep/rows.hpp>

namespace uct::detail {

/// What a sweep takes from the scheme's fluxes of mass and energy, for the sake of an equilibrium.
template <Precision Real>
struct FluxErrors {
  std::array<View<Real>, 3> mass, energy;
  /// The part of them that each cell can bear. It has one layer of ghosts.
  View<Real> share;

  /// `fluxes` shows the first number of each record, and the others follow `pitch` apart.
  void subtract_from(int axis, const View<Real>& fluxes, Index pitch) const {
    const Box& faces = fluxes.box();
    const Index count = faces.extents().i;
    for (const int n : {component::density, component::energy}) {
      const View<Real>& errors = n == component::density ? mass[axis] : energy[axis];
      for (Index3 at = faces.lower; !errors.empty() && at.j < faces.upper.j; ++at.j) {
        Real* flux = fluxes.row(at, count) + n * pitch;
        const Real* error = errors.row(at, count);
        const Real* left = share.row(at - unit(axis), count);
        const Real* right = share.row(at, count);
        for (Index i = 0; i < count; ++i) flux[i] -= error[i] * min(left[i], right[i]);
      }
    }
  }
};

}  // namespace uct::detail
