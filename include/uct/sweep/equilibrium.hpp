// Keeps a named state steady, by taking from every stage the truncation error that the scheme makes
// on it. The error of the mass flux is taken from that flux, so that scalars and gravity follow it.
// What remains is taken from the state. It is a divergence, a curl and a force, so all that the
// scheme conserved, it still does.
#pragma once

#include <uct/sweep/gravity.hpp>

namespace uct::detail {

template <Number T>
class Equilibrium {
 public:
  using Real = RealOf<T>;

  [[nodiscard]] bool is_for(const Grid& grid) const {
    return !drift_.density.empty() && drift_.grid == grid;
  }
  [[nodiscard]] const std::array<View<Real>, 3>& mass_flux_errors() const { return errors_; }

  /// The ghosts of `steady` are filled.
  [[gnu::cold]] void measure(Team<T>& team, const Gravity<T>& gravity,
                             const StateView<Real>& steady) {
    const Grid& grid = steady.grid;
    drift_ = {};
    storage_ = {};
    const Fluxes<Real> fluxes(steady);
    team.sweep({{&steady}, {static_cast<const FluxView<Real>*>(&fluxes), 1}});
    for (int axis = 0; axis < grid.dimensions(); ++axis) {
      errors_[axis] = storage_.add(grid.face_box(axis));
      const View<Real>& momentum = steady.momentum[axis];
      for_each_index(grid.face_box(axis), [&](Index3 face) {
        Real& flux = fluxes.face[axis].density(face);
        errors_[axis](face) = flux - (momentum(face - unit(axis)) + momentum(face)) / 2;
        flux -= errors_[axis](face);
      });
    }
    Fields<Real> drift(grid, {0, !steady.energy.empty()});
    team.apply({&drift, &drift, &drift, nullptr, 1, 1}, fluxes);
    if (gravity) gravity.add(team, steady.density, fluxes, drift, 1);
    drift_ = std::move(drift);
  }

  void cancel_drift(Team<T>& team, const StateView<Real>& output, double dt) const {
    drift_.for_each_component([&](int n) {
      team.for_each_staged_patch(output.box(n), [&](Stager<T>& stager, const Box& patch) {
        const Patch<Real> values = stager.read(output[n], patch);
        subtract_rows(values, stager.read(drift_[n], patch), dt, shape_of<T>(patch));
        stager.write_back(values, output[n], patch);
      });
    });
  }

 private:
  static UCT_ROW_KERNEL void subtract_rows(Patch<Real> values, Patch<const Real> rates, double dt,
                                           PatchShape shape) {
    for (Index j = 0; j < shape.rows; ++j) {
      replace_row<T>(values.row(j), shape.length, [&](Index i) {
        return load<T>(values.row(j) + i) - T(dt) * load<T>(rates.row(j) + i);
      });
    }
  }

  Storage<Real> storage_;
  std::array<View<Real>, 3> errors_;
  Fields<Real> drift_;  // per unit time
};

}  // namespace uct::detail
