#pragma once

#include <array>
#include <uct/grid/ghost_rules.hpp>

namespace uct {

/// Of an axis.
enum class End { low, high };

/// Fills all the ghosts that a state has, corners included. The default is periodic everywhere.
class Boundaries {
 public:
  Boundaries() = default;
  explicit Boundaries(Boundary everywhere) : Boundaries({everywhere}, {everywhere}, {everywhere}) {}
  Boundaries(AxisBoundaries x, AxisBoundaries y, AxisBoundaries z = {}) : axes_{x, y, z} {
    for (int axis = 0; axis < 3; ++axis) {
      const auto [low, high] = axes_[axis];
      detail::require((low == Boundary::periodic) == (high == Boundary::periodic),
                      "only one side of ", "xyz"[axis], " is periodic");
    }
  }

  const AxisBoundaries& operator[](int axis) const { return axes_[axis]; }

  /// Gives its values to a side that is `Boundary::inflow`.
  Boundaries& set_inflow(int axis, End end, Inflow values) {
    detail::require(axis >= 0 && axis < 3 &&
                        (end == End::low ? axes_[axis].low : axes_[axis].high) == Boundary::inflow,
                    "that side of axis ", axis, " is not Boundary::inflow");
    inflows_[axis][end == End::low ? 0 : 1] = std::move(values);
    return *this;
  }

  /// The same for a block that has a neighbour below or above along `axis`: such a side is `user`.
  [[nodiscard]] Boundaries joined(int axis, bool below, bool above) const {
    Boundaries inner = *this;
    if (below) inner.axes_[axis].low = Boundary::user;
    if (above) inner.axes_[axis].high = Boundary::user;
    return inner;
  }

  template <Precision Real>
  void operator()(const StateView<Real>& state, double /*time*/ = 0) const {
    for (int axis = 0; axis < state.grid.dimensions(); ++axis) fill_axis(state, axis);
  }

  /// One axis, for callers who fill the others themselves. Keep to the order x, y, z.
  template <Precision Real>
  void fill_axis(const StateView<Real>& state, int axis) const {
    detail::require_complete(state, !state.energy.empty(), 0);
    require_fit(state.grid, axis);
    const Index ghosts = state.ghosts();
    const auto [low, high] = axes_[axis];
    if (low != Boundary::user) state.walls.set(axis, false, detail::is_wall(low));
    if (high != Boundary::user) state.walls.set(axis, true, detail::is_wall(high));
    if (low == Boundary::periodic) {
      state.walls.set_periodic(axis);
      detail::fill_periodic(state, axis, ghosts);
      return;
    }
    for (const bool is_high : {false, true})
      detail::require((is_high ? high : low) != Boundary::inflow || inflows_[axis][is_high ? 1 : 0],
                      "the inflow at the ", is_high ? "high" : "low", " side of ", "xyz"[axis],
                      " has no values: call set_inflow");
    const Box side = state.grid.cell_box(ghosts).extended(state.grid.active()).slab(axis, 0, 1);
    for (const auto pass : {detail::GhostPass::transverse_field, detail::GhostPass::rest}) {
      const auto fill = [&](const Box& strip) {
        for (Index layer = 1; layer <= ghosts; ++layer) {
          for (const bool is_high : {false, true})
            fill_layer<Real>({state, axis, is_high, layer, ghosts, strip, pass},
                             is_high ? high : low, inflows_[axis][is_high ? 1 : 0]);
        }
      };
      // In a grid thinner than its ghosts, those across the axis come from another strip's.
      if (state.grid.cells()[axis] < ghosts) {
        fill(side);
      } else {
        detail::for_each_strip(side, axis, fill);
      }
    }
  }

  /// Refuses sides that the grid cannot have.
  void require_fit(const Grid& grid, int axis) const {
    const char* name = axis_name(grid.geometry(), axis);
    for (const bool high : {false, true}) {
      const Boundary kind = high ? axes_[axis].high : axes_[axis].low;
      const bool on_axis = grid.touches_axis(axis, high);
      detail::require(kind == Boundary::user || on_axis == (kind == Boundary::axis), "the ",
                      high ? "high" : "low", " side of ", name,
                      on_axis ? " is the polar axis, so its boundary must be 'axis'"
                              : " is not the polar axis, so its boundary cannot be 'axis'");
      if (kind == Boundary::axis) detail::Poles(grid).require_whole();
    }
    const bool is_curved =
        axis != azimuth_of(grid.geometry()) &&
        (is_angle(grid.geometry(), axis) || (axis == 0 && grid.geometry() != Geometry::cartesian));
    detail::require(axes_[axis].low != Boundary::periodic || grid.can_be_periodic(axis), name,
                    is_curved ? " cannot be periodic: choose its boundaries"
                              : " is stretched and periodic, so make its Axis with periodic()");
  }

 private:
  template <Precision Real>
  void fill_layer(const detail::GhostLayer<Real>& layer, Boundary kind,
                  const Inflow& inflow) const {
    if (kind == Boundary::inflow) {
      layer.fill(inflow, wraps());
    } else if (kind == Boundary::axis) {
      layer.fill_across_axis();
    } else if (kind != Boundary::user) {
      layer.fill(kind);
    }
  }
  [[nodiscard]] Index3 wraps() const {
    const auto periodic = [&](int axis) { return axes_[axis].low == Boundary::periodic ? 1 : 0; };
    return {periodic(0), periodic(1), periodic(2)};
  }

  std::array<AxisBoundaries, 3> axes_{};
  std::array<std::array<Inflow, 2>, 3> inflows_{};
};

}  // namespace uct
