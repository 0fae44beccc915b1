// Conserved variables get limited slopes. Where that would spoil the pressure, the children share
// one velocity and one internal energy.
#pragma once

// NOLINTBEGIN(*-avoid-c-arrays): std::array is not device code

#include <uct/refinement/face_prolongation.hpp>

namespace uct::detail {

template <Precision Real>
struct ProlongCells {
  Nesting<Real> nesting;
  Existing<Real> existing;
  PlainView<Real> coarse;
  FineView<Real> fine;
  int row;  // of its measure
  Weight lever_arm;
  /// For a scalar, whose concentration gets the slopes.
  PlainView<Real> coarse_density;
  FineView<Real> fine_density;

  template <Number T>
  UCT_KERNEL void operator()(Index3 cell, T fresh) const {
    const T wanted = existing.unless(cell, fresh);
    if (!any(wanted > T(0))) return;
    const bool is_carried = !coarse_density.empty();
    const auto value = [&](Index3 at) {
      return is_carried ? coarse.template read<T>(at) / coarse_density.template read<T>(at)
                        : coarse.template read<T>(at);
    };
    const auto carrier = [&](int number) {
      return is_carried ? fine_density.template read<T>(nesting.child(cell, number)) : T(1);
    };
    T middle = value(cell);
    Deviations<T> change(nesting, cell, row, -1, value);
    if (is_carried || !nesting.is_uniform()) {
      // The slopes are centred on the volume, which is not where the mass or the lever arm is.
      T measure = 0;
      T weight = 0;
      T moment = 0;
      for (int number = 0; number < nesting.children(); ++number) {
        const Index3 child = nesting.child(cell, number);
        const T own = nesting.template measure<T>(Weight(row), cell, child);
        const T loaded =
            own * nesting.template measure<T>(lever_arm, cell, child) * carrier(number);
        measure = measure + own;
        weight = weight + loaded;
        moment = moment + loaded * change.each[number];
      }
      for (int number = 0; number < nesting.children(); ++number)
        change.each[number] = change.each[number] - moment / weight;
      change.keep_in_bounds(nesting.children());
      if (!is_carried)
        middle = middle * (nesting.template parent_measure<T>(lever_arm, cell) * measure / weight);
    }
    for (int number = 0; number < nesting.children(); ++number)
      fine.write(nesting.child(cell, number), carrier(number) * (middle + change.each[number]),
                 wanted);
  }
};

/// The same on a uniform grid, for all of the gas at once and with no loop over the children.
template <Precision Real, int Dimensions>
struct ProlongEvenly {
  Existing<Real> existing;
  Index3 first_child;
  int count = 0;
  PlainView<Real> coarse[component::scalar(0)]{};
  FineView<Real> fine[component::scalar(0)]{};

  template <Number T>
  UCT_KERNEL void operator()(Index3 cell, T fresh) const {
    const T wanted = existing.unless(cell, fresh);
    if (!any(wanted > T(0))) return;
    for (int n = 0; n < count; ++n) {
      const T own = coarse[n].template read<T>(cell);
      const auto change = [&](int axis) {
        const T behind = own - coarse[n].template read<T>(cell - unit(axis));
        const T ahead = coarse[n].template read<T>(cell + unit(axis)) - own;
        return minmod(behind, ahead) * T(0.25);
      };
      const T changes[3]{change(0), change(1), Dimensions == 3 ? change(2) : T(0)};
      spread<0>(fine[n], first_child + 2 * cell, own, T(0), changes, wanted);
    }
  }

 private:
  /// Sets the children that lie at `at` and beyond it, along `Axis` and the later axes.
  template <int Axis, Number T>
  static UCT_KERNEL void spread(const FineView<Real>& view, Index3 at, T own, T change,
                                const T (&changes)[3], T wanted) {
    if constexpr (Axis == Dimensions) {
      view.write(at, own + change, wanted);
    } else {
      spread<Axis + 1>(view, at, own, change - changes[Axis], changes, wanted);
      spread<Axis + 1>(view, at + unit(Axis), own, change + changes[Axis], changes, wanted);
    }
  }
};

template <Precision Real, EquationOfState Eos>
struct RestoreChildPressures {
  Eos eos;
  Levels<Real> levels;
  Existing<Real> existing;
  PlainView<Real> added;

  template <Number T>
  UCT_KERNEL void operator()(Index3 cell, T fresh) const {
    T wanted = existing.unless(cell, fresh);
    if (!any(wanted > T(0))) return;
    const Nesting<Real>& nesting = levels.nesting;
    const Conserved<T> parent = levels.template parent<T>(cell);
    const T spare = spare_energy(eos, parent);
    const auto spare_in = [&](Index3 at) {
      return spare_energy(eos, levels.template child<T>(at));
    };
    T least = spare;
    for (int number = 0; number < nesting.children(); ++number)
      least = min(least, spare_in(nesting.child(cell, number)));
    const T margin = energy_margin(parent.energy);
    wanted = select(least < max(spare / 2, margin), wanted, T(0));
    if (!any(wanted > T(0))) return;

    share_velocity(cell, wanted);
    // What the children's field holds beyond the parent's comes out of their internal energy. If
    // there is not enough, energy cannot be conserved: they get the parent's, and that is reported.
    const T left = levels.template mean<T>(cell, spare_in);
    const MaskOf<T> is_lost = left < max(spare / 64, margin);
    const T more = levels.template mean<T>(cell, [&](Index3 at) {
      const Conserved<T> u = levels.template child<T>(at);
      const T energy = select(is_lost, restored_energy(u, least_energy(eos, u.rho) + spare),
                              u.energy + (left - spare_energy(eos, u)));
      levels.fine[component::energy].write(at, energy, wanted);
      return energy - u.energy;
    });
    added.add(cell, select(wanted > T(0) && is_lost, more, T(0)));
  }

 private:
  template <Number T>
  UCT_KERNEL void share_velocity(Index3 cell, T wanted) const {
    const Nesting<Real>& nesting = levels.nesting;
    const auto density = [&](Index3 at) {
      return levels.fine[component::density].template read<T>(at);
    };
    for (int axis = 0; axis < 3; ++axis) {
      const FineView<Real>& momentum = levels.fine[component::momentum(axis)];
      const auto lever_arm = [&](Index3 at) {
        return nesting.template measure<T>(nesting.lever_arm(component::momentum(axis)), cell, at);
      };
      const T velocity = levels.template mean<T>(cell, [&](Index3 at) {
        return lever_arm(at) * momentum.template read<T>(at);
      }) / levels.template mean<T>(cell, [&](Index3 at) { return lever_arm(at) * density(at); });
      for (int number = 0; number < nesting.children(); ++number) {
        const Index3 at = nesting.child(cell, number);
        momentum.write(at, density(at) * velocity, wanted);
      }
    }
  }
};

}  // namespace uct::detail

// NOLINTEND(*-avoid-c-arrays)
