// Keeps a named state steady, by taking from every stage the truncation error that the scheme makes
// on it. The errors in the fluxes of mass and energy are taken from those fluxes, so that scalars
// and gravity follow them. What remains, the *drift*, is taken from the state: a force and a curl.
//
// A fixed correction would swamp a cell that has been emptied. So it fades, once the cell has less
// than half of its steady density or energy.
#pragma once

#include <uct/grid/fields.hpp>
#include <uct/sweep/team.hpp>

namespace uct::detail {

template <Number T>
class Equilibrium {
 public:
  using Real = RealOf<T>;

  [[nodiscard]] bool is_for(const Grid& grid) const {
    return !drift_.density.empty() && drift_.grid == grid;
  }

  /// The ghosts of `steady` are filled. `add_forces(fluxes, output, dt)` adds those that hold it
  /// up. `time_scale` is any time over which the errors stay within the range of `Real`.
  [[gnu::cold]] void measure(
      Team<T>& team, const StateView<Real>& steady, double time_scale,
      FunctionRef<void(const FluxView<Real>&, const StateView<Real>&, double)> add_forces) {
    const Grid& grid = steady.grid;
    drift_ = {};
    storage_ = {};
    errors_ = {.mass = {}, .energy = {}, .share = storage_.add(grid.cell_box(1))};
    const Fluxes<Real> fluxes(steady);
    team.sweep({{&steady}, {static_cast<const FluxView<Real>*>(&fluxes), 1}});
    for (int axis = 0; axis < grid.dimensions(); ++axis)
      split_errors(steady, axis, fluxes.face[axis]);

    Fields<Real> drift(grid, {0, !steady.energy.empty()});
    time_unit_ = std::ldexp(1.0, std::ilogb(time_scale));
    team.apply({&drift, &drift, &drift, nullptr, time_unit_, 1}, fluxes);
    add_forces(fluxes, drift, time_unit_);
    for (const int n : {component::density, component::energy}) {
      View<Real>& kept = n == component::density ? density_ : energy_;
      kept = steady[n].empty() ? View<Real>{} : storage_.add(grid.cell_box(1));
      if (!kept.empty()) copy(steady[n], kept, kept.box());
    }
    drift_ = std::move(drift);
  }

  /// For the stage that starts from `input`, whose ghosts are filled.
  const FluxErrors<Real>& start_stage(Team<T>& team, const StateView<Real>& input) {
    const bool has_energy = !energy_.empty();
    team.for_each_staged_patch(errors_.share.box(), [&](Stager<T>& stager, const Box& patch) {
      const Patch<Real> share = stager.read(errors_.share, patch);
      share_rows(
          {stager.read(input.density, patch),
           stager.read(has_energy ? input.energy : input.density, patch)},
          {stager.read(density_, patch), stager.read(has_energy ? energy_ : density_, patch)},
          share, shape_of<T>(patch));
      stager.write_back(share, errors_.share, patch);
    });
    return errors_;
  }

  void cancel_drift(Team<T>& team, const StateView<Real>& output, double dt) const {
    drift_.for_each_component([&](int n) {
      const bool is_force = n > component::density && n < component::energy;
      team.for_each_staged_patch(output.box(n), [&](Stager<T>& stager, const Box& patch) {
        const Patch<Real> values = stager.read(output[n], patch);
        subtract_rows(values, stager.read(drift_[n], patch),
                      is_force ? stager.read(errors_.share, patch) : Patch<Real>{}, dt / time_unit_,
                      shape_of<T>(patch));
        stager.write_back(values, output[n], patch);
      });
    });
  }

 private:
  /// Leaves in `fluxes` what they should be: no mass and no energy cross a face where gas is at
  /// rest.
  void split_errors(const StateView<Real>& steady, int axis, const Components<Real>& fluxes) {
    const Box faces = steady.grid.face_box(axis);
    errors_.mass[axis] = storage_.add(faces);
    if (!steady.energy.empty()) errors_.energy[axis] = storage_.add(faces);
    const View<Real>& momentum = steady.momentum[axis];
    for_each_index(faces, [&](Index3 face) {
      const Real flow = (momentum(face - unit(axis)) + momentum(face)) / 2;
      errors_.mass[axis](face) = std::exchange(fluxes.density(face), flow) - flow;
      if (flow == 0 && !steady.energy.empty())
        errors_.energy[axis](face) = std::exchange(fluxes.energy(face), 0);
    });
  }

  using Pair = std::array<Patch<const Real>, 2>;

  static UCT_ROW_KERNEL void share_rows(Pair now, Pair steady, Patch<Real> share,
                                        PatchShape shape) {
    for (Index j = 0; j < shape.rows; ++j) {
      for_each_batch<T>(shape.length, [&](Index i) {
        const auto ratio = [&](int n) {
          return load<T>(now[n].row(j) + i) / load<T>(steady[n].row(j) + i);
        };
        store(share.row(j) + i, min(T(1), 2 * min(ratio(0), ratio(1))));
      });
    }
  }

  /// With no `share`, all of it.
  static UCT_ROW_KERNEL void subtract_rows(Patch<Real> values, Patch<const Real> rates,
                                           Patch<const Real> share, double dt, PatchShape shape) {
    for (Index j = 0; j < shape.rows; ++j) {
      replace_row<T>(values.row(j), shape.length, [&](Index i) {
        const T time = share.first == nullptr ? T(dt) : T(dt) * load<T>(share.row(j) + i);
        return load<T>(values.row(j) + i) - time * load<T>(rates.row(j) + i);
      });
    }
  }

  Storage<Real> storage_;
  FluxErrors<Real> errors_;
  View<Real> density_, energy_;  // the steady ones
  Fields<Real> drift_;           // in `time_unit_`
  double time_unit_ = 1;
};

}  // namespace uct::detail
