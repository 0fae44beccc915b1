#pragma once

#include <array>
#include <uct/grid/host_ghosts.hpp>
#include <uct/grid/narrow_sides.hpp>
#include <uct/grid/primitive_view.hpp>

namespace uct {

/// Selects one of the two boundaries of an axis.
enum class End {
  low,  ///< The inner boundary, at the smallest coordinate.
  high  ///< The outer boundary, at the largest coordinate.
};

/// The boundary conditions of a domain, which are periodic by default. Assign it to
/// `Options::boundary`, or call it on a state to fill the ghost cells.
class Boundaries {
 public:
  Boundaries() = default;
  /// Uses one condition on every boundary.
  explicit Boundaries(Boundary everywhere) : Boundaries({everywhere}, {everywhere}, {everywhere}) {}
  /// Takes the conditions along each axis. Throws if an axis is periodic at only one end.
  Boundaries(AxisBoundaries x, AxisBoundaries y, AxisBoundaries z = {}) : axes_{x, y, z} {
    for (int axis = 0; axis < 3; ++axis) {
      const auto [low, high] = axes_[axis];
      detail::require((low == Boundary::periodic) == (high == Boundary::periodic),
                      "only one side of ", "xyz"[axis], " is periodic");
      wraps_[axis] = low == Boundary::periodic ? 1 : 0;
    }
  }

  /// The conditions at the two ends of `axis`.
  const AxisBoundaries& operator[](int axis) const { return axes_[axis]; }

  /// Whether the first `dimensions` axes are all periodic.
  [[nodiscard]] bool are_periodic(int dimensions) const {
    return std::all_of(axes_.begin(), axes_.begin() + dimensions,
                       [](AxisBoundaries ends) { return ends.low == Boundary::periodic; });
  }

  /// Sets the values beyond one boundary. Throws unless that boundary is a `Boundary::inflow`.
  Boundaries& set_inflow(int axis, End end, Inflow values) {
    detail::require(axis >= 0 && axis < 3 &&
                        (end == End::low ? axes_[axis].low : axes_[axis].high) == Boundary::inflow,
                    "that side of axis ", axis, " is not Boundary::inflow");
    inflows_[axis][end == End::low ? 0 : 1] = std::move(values);
    return *this;
  }

  /// Returns a copy for a block with a neighbour `below` or `above` along `axis`. It leaves the
  /// ghost cells there alone. Fill them first, since other boundaries continue them into corners.
  [[nodiscard]] Boundaries joined(int axis, bool below, bool above) const {
    Boundaries inner = *this;
    for (const bool high : {false, true}) {
      if (!(high ? above : below)) continue;
      (high ? inner.axes_[axis].high : inner.axes_[axis].low) = Boundary::user;
      inner.joins_.join(axis, high);
    }
    return inner;
  }

  /// Returns a copy for a block or a refined patch, which fills only the domain's boundaries, and a
  /// periodic axis only if the block spans it. Fill the ghost cells from other blocks first.
  [[nodiscard]] Boundaries for_block(const Grid& block) const {
    Boundaries inner = *this;
    for (int axis = 0; axis < block.dimensions(); ++axis) {
      const bool below = !block.touches_side(axis, false);
      const bool above = !block.touches_side(axis, true);
      const bool is_cut_ring = axes_[axis].low == Boundary::periodic && (below || above);
      inner = inner.joined(axis, below || is_cut_ring, above || is_cut_ring);
      if (is_cut_ring) inner.joins_.set_periodic(axis);
    }
    return inner;
  }

  /// Fills every ghost layer that `state` has room for, corners included, and records its walls in
  /// it. On a periodic axis, the last face is also set from the first. It throws as `require_fit`
  /// does, and for an inflow with no values.
  template <Precision Real>
  void operator()(const StateView<Real>& state, double /*time*/ = 0) const {
    require_on_host(state);
    fill_by(detail::HostGhosts{}, state);
  }

  /// For the library's own use: the same, by the `loops` of a CPU or a device.
  template <detail::GhostLoops Loops, Precision Real>
  void fill_by(const Loops& loops, const StateView<Real>& state) const {
    for (int round = 0; round < rounds(state); ++round) {
      for (int axis = 0; axis < state.grid.dimensions(); ++axis)
        state.walls.has_joins() ? within_joins(state).fill(loops, state, axis, true)
                                : fill(loops, state, axis, true);
    }
  }

  /// How often `fill_axis` must go through the axes. It is once, but twice for an inflow at fifth
  /// order, whose energy reads the faces in the corners.
  template <Precision Real>
  [[nodiscard]] int rounds(const StateView<Real>& state) const {
    for (int side = 0; state.order > 2 && side < 2 * state.grid.dimensions(); ++side) {
      if (kind(side / 2, side % 2 == 1) == Boundary::inflow) return 2;
    }
    return 1;
  }

  /// Fills the ghost cells along one axis. Keep to the order x, y, z, so that corners are filled.
  template <Precision Real>
  void fill_axis(const StateView<Real>& state, int axis) const {
    require_on_host(state);
    state.walls.has_joins() ? within_joins(state).fill(detail::HostGhosts{}, state, axis, true)
                            : fill(detail::HostGhosts{}, state, axis, false);
  }

  /// Records in a `StateView` or `PrimitiveView` which boundaries are walls. Call it if you fill
  /// the ghost cells yourself. Without it, magnetic flux drifts along a wall that it threads.
  template <class Block>
    requires requires(const Block block) { block.walls.at(0, false); }
  void mark_walls(const Block& block) const {
    for (int axis = 0; axis < block.grid.dimensions(); ++axis) {
      for (const bool high : {false, true}) {
        if (!block.grid.touches_side(axis, high)) continue;
        if (detail::is_wall(kind(axis, high))) block.walls.set(axis, high, detail::Walls::wall);
        if (detail::reflects(kind(axis, high))) block.walls.reflect(axis, high);
      }
    }
    detail::ground_narrow_sides(block);
  }

  /// Throws `std::invalid_argument` if the conditions along `axis` do not suit the grid, such as a
  /// periodic radius, or an outflow at the polar axis.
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
  static void require_on_host(const StateView<Real>& state) {
    detail::require_on_host(state, "fill its ghosts: use a device::GhostFiller");
  }

  [[nodiscard]] Boundary kind(int axis, bool high) const {
    return high ? axes_[axis].high : axes_[axis].low;
  }

  /// Without the sides that an `MpiDomain` or a shearing box has filled before it calls a hook.
  template <Precision Real>
  [[nodiscard]] Boundaries within_joins(const StateView<Real>& state) const {
    Boundaries inner = *this;
    for (int axis = 0; axis < state.grid.dimensions(); ++axis) {
      const bool below = state.walls.is_joined(axis, false);
      const bool above = state.walls.is_joined(axis, true);
      const bool is_periodic = axes_[axis].low == Boundary::periodic;
      const bool is_left = axes_[axis].low == Boundary::user && axes_[axis].high == Boundary::user;
      detail::require(!(below || above) || is_left || is_periodic == state.walls.wraps(axis),
                      "the boundary hook makes ", axis_name(state.grid.geometry(), axis),
                      is_periodic ? " periodic" : " open or closed",
                      ", but the MpiDomain or shearing box that calls it does not");
      inner = inner.joined(axis, below, above);
    }
    return inner;
  }

  /// With `continues_joins`, the ghosts of joined sides along later axes are filled already.
  template <detail::GhostLoops Loops, Precision Real>
  void fill(const Loops& loops, const StateView<Real>& state, int axis,
            bool continues_joins) const {
    detail::require_complete(state, !state.energy.empty(), 0);
    require_fit(state.grid, axis);
    const Index ghosts = state.ghosts();
    if (joins_.wraps(axis)) state.walls.set_periodic(axis);
    for (const bool high : {false, true}) {
      if (kind(axis, high) != Boundary::user)
        state.walls.set(axis, high, detail::kind_of_side(kind(axis, high)));
      if (detail::reflects(kind(axis, high))) state.walls.reflect(axis, high);
      if (detail::is_centre(state.grid.on_host(), axis, high))
        state.walls.set(axis, high, detail::Walls::wall);
      detail::require(kind(axis, high) != Boundary::inflow || inflows_[axis][high ? 1 : 0],
                      "the inflow at the ", high ? "high" : "low", " side of ", "xyz"[axis],
                      " has no values: call set_inflow");
    }
    detail::ground_narrow_sides(state);
    Box cells = detail::boundary_span(state, component::density, axis, ghosts);
    for (int later = axis + 1; continues_joins && later < state.grid.dimensions(); ++later) {
      if (joins_.is_joined(later, false)) cells.lower[later] -= ghosts;
      if (joins_.is_joined(later, true)) cells.upper[later] += ghosts;
    }
    if (axes_[axis].low == Boundary::periodic) {
      loops.wrap(state, axis, cells);
      return;
    }
    fill_layers(loops, state, axis, axes_[axis], cells);
  }

  /// Behind both `sides` of the rows that pass through `cells`.
  template <detail::GhostLoops Loops, Precision Real>
  void fill_layers(const Loops& loops, const StateView<Real>& state, int axis, AxisBoundaries sides,
                   const Box& cells) const {
    const Index ghosts = state.ghosts();
    const Box side = state.grid.cell_box(ghosts).extended(state.grid.active()).slab(axis, 0, 1);
    // In a grid thinner than its ghosts, a layer reads earlier ones, across the axis in other rows.
    const Index at_once = state.grid.cells()[axis] < ghosts ? 1 : ghosts;
    detail::in_turns(state, [&](const detail::StateWithScalars<Real>& turn) {
      for (const detail::GhostPass pass : detail::ghost_passes(state.order)) {
        for (Index first = 1; first <= ghosts; first += at_once) {
          const detail::FillGhosts<Real> rules{
              turn, axis, sides, cells, pass, first, first + at_once - 1};
          loops.fill(side, rules);
          if (sides.low == Boundary::inflow) set_inflowing(loops, state, rules, false);
          if (sides.high == Boundary::inflow) set_inflowing(loops, state, rules, true);
        }
      }
    });
    for (const bool high : {false, true}) {
      const Index first = high ? state.grid.cells()[axis] : -ghosts;
      for (int earlier = 0; earlier < axis; ++earlier) {
        const auto again = [&](bool end) {
          const Boundary own = kind(earlier, end);
          const bool has_filled = state.walls.kind(earlier, end) == detail::kind_of_side(own);
          return has_filled && takes_corner(own, high ? sides.high : sides.low) ? own
                                                                                : Boundary::user;
        };
        if (again(false) != Boundary::user || again(true) != Boundary::user)
          fill_layers(loops, state, earlier, {again(false), again(true)},
                      cells.slab(axis, first, first + ghosts));
      }
    }
  }

  /// Where the order of two kinds matters, one fills their corner last, whichever axis it is on.
  static bool takes_corner(Boundary side, Boundary from) {
    using enum Boundary;
    if (detail::is_wall(side)) return from == diode || from == inflow;
    return from == inflow && (side == equatorial || side == outflow || side == diode);
  }

  template <detail::GhostLoops Loops, Precision Real>
  [[gnu::cold]] void set_inflowing(const Loops& loops, const StateView<Real>& state,
                                   const detail::FillGhosts<Real>& rules, bool high) const {
    const int axis = rules.axis;
    const detail::InflowSide inflow{inflows_[axis][high ? 1 : 0], 2 * axis + (high ? 1 : 0),
                                    state.grid.on_host(), wraps_};
    if (detail::lies_across_centre(inflow.grid, axis, high)) return;
    const auto ghosts_of = [&](int n) {
      return detail::ghost_layers(state.grid, rules.cells, n, axis, high, rules.first_layer,
                                  rules.last_layer);
    };
    if (rules.pass == detail::GhostPass::normal_field) return;
    if (rules.pass != detail::GhostPass::transverse_field)
      return loops.set_gas(inflow, ghosts_of(component::density), rules.state);
    for (const int across : {next_axis(axis), next_axis(axis, 2)})
      loops.set_field(inflow, across, ghosts_of(component::field(across)), state.field[across]);
  }

  std::array<AxisBoundaries, 3> axes_{};
  std::array<std::array<Inflow, 2>, 3> inflows_{};
  detail::Walls joins_;
  Index3 wraps_{1, 1, 1};  // 1 along each periodic axis of the domain, even if it is joined
};

}  // namespace uct
