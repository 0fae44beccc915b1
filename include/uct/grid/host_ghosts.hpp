// How a CPU runs the ghost rules. device/ghost_filler.hpp is its counterpart.
#pragma once

#include <array>
#include <uct/grid/ghost_rules.hpp>
#include <uct/grid/inflow.hpp>

namespace uct::detail {

/// The indices of component `n` that the boundaries of `axis` span. Axes are filled in the order
/// x, y, z, and each takes in the ghosts of those before it, which fills the corners.
template <Precision Real>
Box boundary_span(const StateView<Real>& state, int n, int axis, Index ghosts) {
  return state.box(n).grown(ghosts * Index3{axis > 0 ? 1 : 0, axis > 1 ? 1 : 0, 0});
}

/// The two ends of a row share their pages, so a `side` is filled a few planes at a time.
inline void for_each_strip(const Box& side, int axis, FunctionRef<void(const Box&)> fill) {
  const Index planes = axis == 2 ? 1 : divide_up(256, side.extents()[1 - axis]);
  parallel_slabs(side, [&](const Box& slab, int /*thread*/) {
    for (Index k = slab.lower.k; k < slab.upper.k; k += planes)
      fill(slab.slab(2, k, std::min(k + planes, slab.upper.k)));
  });
}

/// The domain's last face is set from its first, so the two copies cannot drift apart. `cells` are
/// those whose rows along `axis` are filled.
template <Precision Real>
void fill_periodic(const StateView<Real>& state, int axis, Index ghosts, const Box& cells) {
  const Index period = state.grid.cells()[axis];
  state.for_each_component([&](int n) {
    const View<Real>& view = state[n];
    const Index high_layers = ghosts + state.stagger(n)[axis];
    const auto fill = [&](const Box& span) {
      // A grid thinner than its ghosts takes several periods to fill them.
      for (Index done = 0; done < high_layers; done += period) {
        const Index reach = done + period;
        copy_slab(view.shifted(period * unit(axis)), view,
                  span.slab(axis, reach, period + std::min(reach, high_layers)));
        copy_slab(view.shifted(-period * unit(axis)), view,
                  span.slab(axis, -std::min(reach, ghosts), -done));
      }
    };
    for_each_strip(cells.extended(state.stagger(n)).slab(axis, 0, 1), axis, fill);
  });
}

/// The loops that `Boundaries` needs.
template <class Loops>
concept GhostLoops = requires(const Loops loops, const StateView<double>& state, const Box& box,
                              const FillGhosts<double>& rules, const InflowSide& inflow) {
  loops.wrap(state, 0, box);
  loops.fill(box, rules);
  loops.set_field(inflow, 0, box, state.field[0]);
  loops.set_gas(inflow, box, rules.state);
};

struct HostGhosts {
  template <Precision Real>
  static void wrap(const StateView<Real>& state, int axis, const Box& cells) {
    fill_periodic(state, axis, state.ghosts(), cells);
  }

  template <Precision Real>
  static void fill(const Box& side, const FillGhosts<Real>& rules) {
    for_each_strip(side, rules.axis, [&](const Box& strip) { rules.fill(strip); });
  }

  template <Precision Real>
  [[gnu::cold]] static void set_field(const InflowSide& inflow, int axis, const Box& faces,
                                      const View<Real>& field) {
    parallel_for_each_index(
        faces, [&](Index3 face) { field(face) = static_cast<Real>(inflow.field(axis, face)); });
  }

  template <Precision Real>
  [[gnu::cold]] static void set_gas(const InflowSide& inflow, const Box& cells,
                                    const StateWithScalars<Real>& state) {
    parallel_for_each_index(cells, [&](Index3 cell) {
      std::array<double, InflowGas::scalar(StateWithScalars<Real>::most_scalars)> values;
      const InflowGas gas{values.data(), 1};
      inflow.sample_gas(cell, state.first_scalar, state.scalar_count, gas);
      gas.put_into(state, cell);
    });
  }
};

}  // namespace uct::detail
