// RKL2 is stable over any span, but a split step is accurate only over a limited one. It damps
// stiff modes only weakly, and the ideal step between its halves moves gas and field freely on the
// scales where diffusion should hold them back.
#pragma once

#include <uct/diffusion/diffusive_fluxes.hpp>

namespace uct::detail {

/// The fraction by which half a step may change things.
inline constexpr double split_tolerance = 0.25;

/// The greatest of some measures over the cells, from which the longest accurate step follows.
struct SplitMeasures {
  /// Of the field or of the velocity: each greatest component, minus each least, and the change.
  using Decay = std::array<double, 7>;

  Decay field = lowest(), velocity = lowest();
  double heating = 0, splitting = 0, cell_width = 0;

  /// Of all blocks. The changes were those of a time `dt`.
  [[nodiscard]] double longest_step(const AllBlocks& blocks, double dt, double round_off) const {
    // Half a step changes the field, or the velocity, by at most a fraction of its range. For a
    // single wave that bounds κk²Δt. Beside the value `scale`, a range may be mere round-off.
    const auto for_decay = [&](const Decay& found, double scale) {
      double range = 0;
      for (int axis = 0; axis < 3; ++axis) {
        range = std::max(range, found[axis] + found[3 + axis]);
        scale = std::max({scale, found[axis], found[3 + axis]});
      }
      return over(2 * dt * split_tolerance * (range + round_off * scale), found[6]);
    };
    const auto [gain, kinks, width] = blocks.max(std::array{heating, splitting, cell_width});
    return std::min({for_decay(blocks.max(field), 0), for_decay(blocks.max(velocity), width / dt),
                     over(2 * dt * split_tolerance, gain), over(4 * split_tolerance, kinks)});
  }

 private:
  static double over(double numerator, double largest) {
    return largest > 0 ? numerator / largest : huge<double>;
  }
  static Decay lowest() {
    Decay values{};
    values.fill(-huge<double>);
    return values;
  }
};

/// Takes those measures in one block, whose ghosts are filled.
template <Precision Real>
class AccurateSpan {
 public:
  using State = StateView<Real>;

  static inline const Real round_off = std::sqrt(epsilon<Real>);

  /// `change` is what diffusion would add to `state` in some time, at its present rates.
  AccurateSpan(const State& state, const State& change)
      : state_(state), change_(change), contiguous_(is_contiguous<Real>(state)) {}

  /// It overwrites the fluid of both states.
  void add_to(SplitMeasures& all, const CellDiffusivities<Real>& diffusivities,
              const PointGas<Real>& gas) const {
    if (diffusivities.have_emf()) add_decay(all.field, true);
    if (diffusivities.viscosity.is_on()) add_decay(all.velocity, false);
    if (!state_.energy.empty()) all.heating = std::max(all.heating, heating());
    all.splitting = std::max(all.splitting, splitting(diffusivities, gas));
    all.cell_width = std::max(all.cell_width, state_.grid.spacing().x);
  }

 private:
  void add_decay(SplitMeasures::Decay& found, bool of_field) const {
    const PlainView<Real> density(state_.density);
    for (int axis = 0; axis < 3; ++axis) {
      const int n = of_field ? component::field(axis) : component::momentum(axis);
      const auto largest = [&](const View<Real>& view, Real sign) {
        const PlainView<Real> values(view);
        return largest_value<Real>(state_.box(n), contiguous_, [&]<Number T>(Index3 at, T) {
          T value = values.template read<T>(at);
          if (!of_field) value = value / density.template read<T>(at);
          return sign == 0 ? abs(value) : T(sign) * value;
        });
      };
      found[axis] = std::max(found[axis], largest(state_[n], 1));
      found[3 + axis] = std::max(found[3 + axis], largest(state_[n], -1));
      found[6] = std::max(found[6], largest(change_[n], 0));
    }
  }

  /// Half a step should change the internal energy of each cell by at most the tolerance.
  [[nodiscard]] double heating() const {
    const Grid& grid = state_.grid;
    const Metric<Real> metric = grid.template metric<Real>();
    const CyclicVector<Real> m(grid, state_.momentum, 0);
    const CyclicVector<Real> dm(grid, change_.momentum, 0);
    const CyclicVector<Real> b(grid, state_.field, 0);
    const CyclicVector<Real> db(grid, change_.field, 0);
    const PlainView<Real> density(state_.density);
    const PlainView<Real> energy(state_.energy);
    const PlainView<Real> gain(change_.energy);
    const auto relative_heating = [&]<Number T>(Index3 cell, T /*lanes*/) {
      const T total = energy.template read<T>(cell);
      T internal = total;
      T gained = gain.template read<T>(cell);
      unrolled<3>([&](int axis) {
        const auto centred = [&](const CyclicVector<Real>& field) {
          return metric.centred(axis, cell, field.template read<T>(axis, cell),
                                field.template read<T>(axis, cell + field.steps[axis]));
        };
        const T v = m.template read<T>(axis, cell) / density.template read<T>(cell);
        internal = internal - (v * m.template read<T>(axis, cell) + square(centred(b))) / 2;
        gained = gained - (v * dm.template read<T>(axis, cell) + centred(b) * centred(db));
      });
      return abs(gained) / max(abs(internal), T(round_off) * abs(total));
    };
    return largest_value<Real>(grid.cell_box(), contiguous_, relative_heating);
  }

  /// Over the distance that viscosity reaches in half a step, the stress should depart from a
  /// straight line by at most the tolerance times ρc² + B². So should the velocity, in units of the
  /// fast speed, over the distance that the field diffuses, weighted by the field's share of ρc² +
  /// B².
  [[nodiscard]] double splitting(const CellDiffusivities<Real>& diffusivities,
                                 const PointGas<Real>& gas) const {
    const View<Real>& pressure = state_.density;
    const View<Real>& per_stiffness = change_.density;
    const View<Real>& per_speed = change_.momentum[0];
    parallel_for_each_index(state_.grid.cell_box(1), [&](Index3 cell) {
      const Primitive<Real> w = gas.if_admissible(state_, cell).value_or(Primitive<Real>{});
      const Real b2 = square(w.bx) + square(w.by) + square(w.bz);
      pressure(cell) = w.p + b2 / 2;
      state_.momentum[0](cell) = w.vx;
      state_.momentum[1](cell) = w.vy;
      state_.momentum[2](cell) = w.vz;
      if (!per_speed.box().contains(cell)) return;
      const Real per = w.rho > 0 ? 1 / (gas.bulk_modulus(w.rho, w.p) + b2) : 0;
      per_stiffness(cell) = per;
      per_speed(cell) = b2 * per * std::sqrt(w.rho * per);
    });

    const DiffusionRate<Real> viscous({{}, {}, diffusivities.viscosity}, state_);
    const DiffusionRate<Real> resistive({diffusivities.resistivity, diffusivities.ambipolar},
                                        state_);
    const CyclicVector<Real> v(state_.grid, state_.momentum, 0);
    const CyclicVector<Real> b(state_.grid, state_.field, 0);
    const PlainView<Real> p(pressure);
    const PlainView<Real> stress_weight(per_stiffness);
    const PlainView<Real> speed_weight(per_speed);
    const int dimensions = state_.grid.dimensions();
    return largest_value<Real>(
        state_.grid.cell_box(), contiguous_, [&]<Number T>(Index3 cell, T /*lanes*/) {
          T stress = 0;
          T speed = 0;
          for (int axis = 0; axis < dimensions; ++axis) {
            const auto kink = [&](const PlainView<Real>& of) {
              const Index3 step = b.steps[axis];
              return abs((of.template read<T>(cell - step) + of.template read<T>(cell + step)) -
                         2 * of.template read<T>(cell));
            };
            const T normal = abs(b.template mean<T>(axis, cell + b.steps[axis], axis));
            stress = max(stress, kink(p));
            for (int k = 0; k < 3; ++k) {
              speed = max(speed, kink(v.views[k]));
              if (k != axis) stress = max(stress, normal * kink(b.views[k]));
            }
          }
          return max(viscous.template operator()<T>(cell) *
                         (stress * stress_weight.template read<T>(cell)),
                     resistive.template operator()<T>(cell) *
                         (speed * speed_weight.template read<T>(cell)));
        });
  }

  const State &state_, &change_;
  bool contiguous_;
};

}  // namespace uct::detail
