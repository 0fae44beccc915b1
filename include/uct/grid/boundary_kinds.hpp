#pragma once

#include <uct/grid/state_view.hpp>

namespace uct {

/// The kinds of boundary condition. Those that the library fills keep div B = 0.
enum class Boundary {
  periodic,  ///< The ghost cells copy the other end of the axis.
  /// Zero gradient, except for the normal field, which follows from div B = 0. Gas may also enter.
  outflow,
  /// A rigid, perfectly conducting wall at rest. The flux through each of its faces is frozen. Gas
  /// slips along it where no field threads it, and is tied to it where one does.
  reflecting,
  user,    ///< The ghost cells are left alone, for the calling code to fill.
  inflow,  ///< The ghost cells hold the fixed values given to `Boundaries::set_inflow`.
  /// Outflow that lets no gas in: where the gas moves inwards, the normal velocity is mirrored.
  diode,
  /// A plane of symmetry with the parity of a dipole: the field crosses it at right angles.
  equatorial,
  /// A rigid, perfectly conducting wall whose ghost cells reverse all of the velocity.
  no_slip,
  /// The polar axis R = 0, θ = 0 or θ = π. The ghost cells copy those half a turn away.
  axis,
};

/// The conditions at the `low` and `high` ends of an axis. If only one is given, it serves both.
struct AxisBoundaries {
  Boundary low = Boundary::periodic;
  Boundary high = low;
};

namespace detail {

UCT_PORTABLE constexpr bool is_wall(Boundary kind) {
  return kind == Boundary::reflecting || kind == Boundary::no_slip;
}

constexpr bool reflects(Boundary kind) {
  return is_wall(kind) || kind == Boundary::equatorial || kind == Boundary::diode;
}

/// Whether a side of a block is the centre of a sphere.
UCT_PORTABLE inline bool is_centre(const GridView& grid, int axis, bool high) {
  return grid.geometry() == Geometry::spherical && axis == 0 && !high &&
         grid.face_position(0, 0) == 0;
}

/// With spherical symmetry the centre is a mirror. Otherwise gas and field pass through it.
UCT_PORTABLE inline bool lies_across_centre(const GridView& grid, int axis, bool high) {
  return is_centre(grid, axis, high) && grid.dimensions() > 1;
}

constexpr Walls::Kind kind_of_side(Boundary kind) {
  return is_wall(kind)                ? Walls::wall
         : kind == Boundary::periodic ? Walls::periodic
         : kind == Boundary::outflow  ? Walls::outflow
         : kind == Boundary::diode    ? Walls::diode
                                      : Walls::other;
}

}  // namespace detail

}  // namespace uct
