// Gravity and limits on a device.
#pragma once

// NOLINTBEGIN(*-avoid-c-arrays): std::array is not device code

#include <uct/eos/limits.hpp>
#include <uct/physics/gravity/force.hpp>
#include <uct/stencil/plain_views.hpp>

namespace uct::detail {

/// Stands for the potential of a run that has none.
struct NoPotential {};

/// What gravity does to a cell in one stage. The potential is worked out where it is needed.
template <Precision Real, class Potential>
class CellGravity {
 public:
  CellGravity(const Potential& potential, const Update<Real>& update, const FluxView<Real>& fluxes)
      : potential_(potential), grid_(update.input->grid.view()), density_(update.input->density) {
    for (int axis = 0; axis < grid_.dimensions(); ++axis) {
      pulls_[axis] = {update.input->grid, axis, update.weight * update.dt};
      if (!update.input->energy.empty()) mass_fluxes_[axis] = PlainView(fluxes.face[axis].density);
    }
  }

  UCT_KERNEL void apply(Index3 cell, Conserved<Real>& u) const {
    const auto centre = static_cast<Real>(potential_(grid_.cell_centre(cell)));
    unrolled<3>([&](int axis) {
      if (axis >= grid_.dimensions()) return;
      const Index3 above = cell + unit(axis);
      const auto low = static_cast<Real>(potential_(grid_.face_centre(axis, cell)));
      const auto high = static_cast<Real>(potential_(grid_.face_centre(axis, above)));
      (axis == 0   ? u.mx
       : axis == 1 ? u.my
                   : u.mz) -= pulls_[axis].lost_momentum(cell, density_(cell), low, high);
      if (mass_fluxes_[axis].empty()) return;
      u.energy -= pulls_[axis].lost_energy(cell, mass_fluxes_[axis](cell) * (centre - low),
                                           mass_fluxes_[axis](above) * (high - centre));
    });
  }

 private:
  Potential potential_;
  GridView grid_;
  PlainView<Real> density_, mass_fluxes_[3];
  Pull<Real> pulls_[3];
};

template <Precision Real>
class CellGravity<Real, NoPotential> {
 public:
  CellGravity(NoPotential /*none*/, const Update<Real>& /*update*/,
              const FluxView<Real>& /*fluxes*/) {}
  UCT_KERNEL void apply(Index3 /*cell*/, Conserved<Real>& /*u*/) const {}
};

template <Precision Real, class Potential>
class AddGravity {
 public:
  AddGravity(const Potential& potential, const Update<Real>& update, const FluxView<Real>& fluxes)
      : gravity_(potential, update, fluxes), energy_(update.output->energy) {
    for (int axis = 0; axis < 3; ++axis) momentum_[axis] = PlainView(update.output->momentum[axis]);
  }

  UCT_KERNEL void operator()(Index3 cell) const {
    Conserved<Real> u{0,
                      momentum_[0](cell),
                      momentum_[1](cell),
                      momentum_[2](cell),
                      energy_.empty() ? 0 : energy_(cell),
                      0,
                      0,
                      0};
    gravity_.apply(cell, u);
    momentum_[0](cell) = u.mx;
    momentum_[1](cell) = u.my;
    momentum_[2](cell) = u.mz;
    energy_.offer(cell, u.energy);
  }

 private:
  CellGravity<Real, Potential> gravity_;
  PlainView<Real> momentum_[3], energy_;
};

/// The larger of another rate and that at which gas falls from rest through a cell.
template <Precision Real, class Potential, class Rate>
struct WithFallRate {
  Rate other;
  Potential potential;
  GridView grid;

  UCT_KERNEL Real operator()(Index3 cell) const {
    double sum = 0;
    for (int axis = 0; axis < grid.dimensions(); ++axis) {
      const auto on = [&](Index3 face) {
        return static_cast<Real>(potential(grid.face_centre(axis, face)));
      };
      sum += steepness(grid, axis, cell, on(cell), on(cell + unit(axis)));
    }
    return max(other(cell), static_cast<Real>(sqrt(sum)));
  }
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
