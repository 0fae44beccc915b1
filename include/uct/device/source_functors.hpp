// Gravity and limits on a device.
#pragma once

// NOLINTBEGIN(*-avoid-c-arrays): std::array is not device code

#include <uct/eos/limits.hpp>
#include <uct/sweep/gravity_formulas.hpp>
#include <uct/sweep/plain_views.hpp>

namespace uct::detail {

/// The potential is worked out where it is needed, not stored.
template <Precision Real, class Potential>
class AddGravity {
 public:
  AddGravity(const Potential& potential, const Update<Real>& update, const FluxView<Real>& fluxes)
      : potential_(potential), density_(update.input->density), output_(*update.output) {
    for (int axis = 0; axis < output_.grid.dimensions(); ++axis) {
      pulls_[axis] = {output_.grid, axis, update.weight * update.dt};
      mass_fluxes_[axis] = PlainView(fluxes.face[axis].density);
    }
  }

  UCT_KERNEL void operator()(Index3 cell) const {
    const GridView& grid = output_.grid;
    const auto centre = static_cast<Real>(potential_(grid.cell_centre(cell)));
    unrolled<3>([&](int axis) {
      if (axis >= grid.dimensions()) return;
      const Index3 above = cell + unit(axis);
      const auto low = static_cast<Real>(potential_(grid.face_centre(axis, cell)));
      const auto high = static_cast<Real>(potential_(grid.face_centre(axis, above)));
      output_.momentum[axis](cell) -= pulls_[axis].lost_momentum(cell, density_(cell), low, high);
      if (output_.energy.empty()) return;
      output_.energy(cell) -=
          pulls_[axis].lost_energy(cell, mass_fluxes_[axis](cell) * (centre - low),
                                   mass_fluxes_[axis](above) * (high - centre));
    });
  }

 private:
  Potential potential_;
  PlainView<Real> density_, mass_fluxes_[3];
  PlainState<Real> output_;
  Pull<Real> pulls_[3];
};

/// Changes one `scalar`, or with none the gas. The scalars go first, since they read the old gas.
template <EquationOfState Eos, Precision Real>
struct ApplyLimits {
  Eos eos;
  Limits limits;
  PlainState<Real> state;
  PlainView<Real> scalar, tally;

  UCT_KERNEL void operator()(Index3 cell) const {
    const Conserved<Real> u = state.conserved(cell);
    if (!(u.rho > 0) || !all_finite(u)) return;
    const LimitedGas<Real> gas = within_limits(eos, limits, to_primitive(eos, u));
    if (!gas.is_changed()) return;
    if (!scalar.empty()) {
      scalar(cell) *= gas.w.rho / u.rho;
      return;
    }
    const Conserved<Real> limited = to_conserved(eos, gas.w);
    state.density(cell) = limited.rho;
    state.momentum[0](cell) = limited.mx;
    state.momentum[1](cell) = limited.my;
    state.momentum[2](cell) = limited.mz;
    state.energy.offer(cell, with_margin(limited.energy));
    tally(cell) += 1;
  }
};

}  // namespace uct::detail

// NOLINTEND(*-avoid-c-arrays)
