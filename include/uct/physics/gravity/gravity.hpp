// Samples a potential on a block, and applies it a patch at a time.
#pragma once

#include <functional>
#include <uct/grid/fields.hpp>
#include <uct/physics/gravity/force.hpp>
#include <uct/sweep/team.hpp>

namespace uct::detail {

/// The rows along one axis.
template <Precision Real>
struct GravityRows {
  Patch<const Real> low_potential, high_potential, low_flux, high_flux;
};

/// With no `energy`, it needs no fluxes.
template <Number T>
UCT_ROW_KERNEL void gravity_rows(const GravityRows<RealOf<T>>& faces,
                                 Patch<const RealOf<T>> potential, Patch<const RealOf<T>> density,
                                 Patch<RealOf<T>> momentum, Patch<RealOf<T>> energy,
                                 const Pull<RealOf<T>> pull, Index3 first, PatchShape shape) {
  for (Index j = 0; j < shape.rows; ++j) {
    const auto at = [j](Patch<const RealOf<T>> patch, Index i) {
      return load<T>(patch.row(j) + i);
    };
    replace_row<T>(momentum.row(j), shape.length, [&](Index i) {
      return at(momentum, i) - pull.lost_momentum(first + Index3{i, j}, at(density, i),
                                                  at(faces.low_potential, i),
                                                  at(faces.high_potential, i));
    });
    if (energy.first == nullptr) continue;
    replace_row<T>(energy.row(j), shape.length, [&](Index i) {
      const T centre = at(potential, i);
      return at(energy, i) -
             pull.lost_energy(first + Index3{i, j},
                              at(faces.low_flux, i) * (centre - at(faces.low_potential, i)),
                              at(faces.high_flux, i) * (at(faces.high_potential, i) - centre));
    });
  }
}

template <Number T>
class Gravity {
 public:
  using Real = RealOf<T>;

  explicit Gravity(std::function<double(Vector3)> potential) : potential_(std::move(potential)) {}

  explicit operator bool() const { return bool(potential_); }

  /// Samples the potential, unless this is the block that it last sampled.
  void prepare(const Grid& grid) {
    if (potential_ && (centres_.empty() || grid != grid_)) sample(grid);
  }

  /// The largest √(Σ abs(g)/Δ), at which gas falls from rest through a cell.
  [[nodiscard]] double fall_rate() const { return fall_rate_; }
  [[nodiscard]] Index3 steepest_cell() const { return steepest_cell_; }

  /// Where a sweep must leave the mass fluxes for `add`, if the caller has none.
  [[gnu::cold]] const FluxView<Real>& mass_fluxes() {
    for (int axis = 0; axis < grid_.dimensions(); ++axis) {
      View<Real>& flux = mass_fluxes_.face[axis].density;
      if (flux.empty()) flux = storage_.add(grid_.face_box(axis));
    }
    return mass_fluxes_;
  }

  /// Adds dt times the force on `density`, and its work. An axis without a force is skipped.
  void add(Team<T>& team, const View<Real>& density, const FluxView<Real>& fluxes,
           const StateView<Real>& output, double dt) const {
    team.for_each_staged_patch(grid_.cell_box(), [&](Stager<T>& stager, const Box& patch) {
      for (int axis = 0; axis < grid_.dimensions(); ++axis) {
        if (!pulls_[axis]) continue;
        const Box above = patch.shifted(unit(axis));
        GravityRows<Real> rows{
            stager.read(faces_[axis], patch), stager.read(faces_[axis], above), {}, {}};
        Patch<Real> energy;
        if (!output.energy.empty()) {
          rows.low_flux = stager.read(fluxes.face[axis].density, patch);
          rows.high_flux = stager.read(fluxes.face[axis].density, above);
          energy = stager.read(output.energy, patch);
        }
        const Patch<Real> momentum = stager.read(output.momentum[axis], patch);
        gravity_rows<T>(rows, stager.read(centres_, patch), stager.read(density, patch), momentum,
                        energy, {grid_, axis, dt}, patch.lower, shape_of<T>(patch));
        stager.write_back(momentum, output.momentum[axis], patch);
        if (!output.energy.empty()) stager.write_back(energy, output.energy, patch);
      }
    });
  }

 private:
  [[gnu::cold]] void sample(const Grid& grid) {
    centres_ = {};
    mass_fluxes_ = {};
    storage_ = {};
    grid_ = grid;
    const auto sampled = [&](int axis) {
      const View<Real> view = storage_.add(axis < 0 ? grid.cell_box() : grid.face_box(axis));
      for_each_index(view.box(), [&](Index3 at) {
        const Vector3 r = axis < 0 ? grid.cell_centre(at) : grid.face_centre(axis, at);
        view(at) = static_cast<Real>(potential_(r));
        require(is_finite(view(at)), "the potential is not finite at (", r.x, ", ", r.y, ", ", r.z,
                ")");
      });
      return view;
    };
    for (int axis = 0; axis < grid.dimensions(); ++axis) faces_[axis] = sampled(axis);
    const View<Real> centres = sampled(-1);

    pulls_ = {};
    double steepest = 0;
    for_each_index(grid.cell_box(), [&](Index3 cell) {
      double sum = 0;
      for (int axis = 0; axis < grid.dimensions(); ++axis) {
        const double low = faces_[axis](cell);
        const double high = faces_[axis](cell + unit(axis));
        pulls_[axis] = pulls_[axis] || low != centres(cell) || high != centres(cell);
        sum += steepness(grid, axis, cell, low, high);
      }
      if (sum > steepest) steepest_cell_ = cell;
      steepest = std::max(steepest, sum);
    });
    fall_rate_ = std::sqrt(steepest);
    centres_ = centres;
  }

  std::function<double(Vector3)> potential_;
  Grid grid_;
  Storage<Real> storage_;
  View<Real> centres_;
  std::array<View<Real>, 3> faces_;
  std::array<bool, 3> pulls_{};
  double fall_rate_ = 0;
  Index3 steepest_cell_;
  FluxView<Real> mass_fluxes_;
};

}  // namespace uct::detail
