// Zero-gradient ghosts have no pressure gradient to balance gravity, so stratified gas would pour
// in or out through an outflow boundary. These ghosts continue the last cell in hydrostatic
// balance.
#pragma once

#include <uct/physics/gravity/tapered_field.hpp>
#include <uct/reconstruction/linear.hpp>
#include <uct/repair/point_gas.hpp>

namespace uct::detail {

inline std::array<double, 12> no_machs() {
  std::array<double, 12> machs{};
  machs.fill(-huge<double>);
  return machs;
}

template <Precision Real>
class HydrostaticGhosts {
 public:
  using State = StateView<Real>;
  using Potential = std::function<double(Vector3)>;

  HydrostaticGhosts(const PointGas<Real>& gas, const Potential& potential)
      : gas_(gas), potential_(potential) {}

  /// Acts on the `outflow` sides of a state whose boundaries have just been filled.
  void apply(const State& state) {
    for_each_side(state, Walls::outflow, [&](const Side& side) {
      const View<double> rises = rises_on(state, side);
      // Along θ it is rotation that stratifies a disc.
      taper_field<Real>(state, side.axis, side.high, [&](Index3 face, int k) {
        return is_angle(state.grid.geometry(), side.axis) ||
               rises(face) + rises(face - state.grid.stagger(k)) > 0;
      });
      parallel_for_each_index(side.cells, [&](Index3 cell) { weigh(state, side, cell, rises); });
      state.walls.set(side.axis, side.high, Walls::other);
    });
  }

  /// How gravity loads the subsonic, stratified gas beside the sides of one kind.
  struct Load {
    bool inwards = false;
    /// The gas rests on the side, and not mostly on its own rotation or on the gas around it.
    bool outwards = false;
    /// For each side, the greatest outward and inward Mach numbers. Gas that does not hang below
    /// the side counts as being at rest.
    std::array<double, 12> machs = no_machs();
  };

  [[gnu::cold]] Load load_on(const State& state, Walls::Kind kind) {
    Load load;
    for_each_side(state, kind, [&](const Side& side) {
      const View<double> rises = rises_on(state, side);
      for_each_index(side.cells.within(state.grid.cell_box()), [&](Index3 cell) {
        const double fall = fall_of_density(state, side, cell, rises).slope;
        const Primitive<Real> w = gas_.primitive(state, cell);
        const double mach = fall > 0 ? outward_mach(w, side) : 0;
        double* const extremes = &load.machs[4 * side.axis + (side.high ? 2 : 0)];
        extremes[0] = std::max(extremes[0], mach);
        extremes[1] = std::max(extremes[1], -mach);
        load.inwards |= fall > 0;
        load.outwards |=
            fall < 0 && fall * stiffness(w) < w.rho * rises(cell) / 2 && rises(cell) < 0;
      });
    });
    return load;
  }

 private:
  struct Side {
    int axis;
    bool high;
    Index3 outward;
    Box all_cells;
    Box cells;  // the last layer, with its ghosts along the other axes
  };

  void for_each_side(const State& state, Walls::Kind kind,
                     FunctionRef<void(const Side&)> visit) const {
    const Grid& grid = state.grid;
    for (int axis = 0; axis < grid.dimensions(); ++axis) {
      for (const bool high : {false, true}) {
        if (state.walls.kind(axis, high) != kind || grid.cells()[axis] < 2) continue;
        const Index last = high ? grid.cells()[axis] - 1 : 0;
        const Box all = grid.cell_box(state.ghosts());
        visit({axis, high, (high ? 1 : -1) * unit(axis), all, all.slab(axis, last, last + 1)});
      }
    }
  }

  /// The cell of the domain whose place a ghost takes.
  static Index3 image_of(const State& state, Index3 cell) {
    const Grid& grid = state.grid;
    for (int axis = 0; axis < grid.dimensions(); ++axis) {
      const Index first = -grid.offset()[axis];
      if (state.walls.wraps(axis)) cell = grid.periodic_image(cell, axis);
      cell[axis] = std::clamp(cell[axis], first, first + grid.domain_cells()[axis] - 1);
    }
    return cell;
  }

  /// The outward rise of Φ across each cell of the last two layers. It is sampled once for each
  /// block.
  View<double> rises_on(const State& state, const Side& side) {
    if (state.grid != grid_) rises_ = {};
    grid_ = state.grid;
    const Index first = side.cells.lower[side.axis] - (side.high ? 1 : 0);
    const Box layers = side.cells.grown(grid_.active()).slab(side.axis, first, first + 2);
    std::vector<double>& values = rises_[2 * side.axis + (side.high ? 1 : 0)];
    const bool is_known = std::ssize(values) == layers.size();
    values.resize(static_cast<std::size_t>(layers.size()));
    const View<double> rises = dense_view(values.data(), layers);
    if (is_known) return rises;
    for_each_index(layers, [&](Index3 at) {
      const Index3 cell = image_of(state, at);
      rises(at) = static_cast<double>(side.outward[side.axis]) *
                  (potential_(grid_.face_centre(side.axis, cell + unit(side.axis))) -
                   potential_(grid_.face_centre(side.axis, cell)));
    });
    return rises;
  }

  /// dp/d(ln ρ) along the ghosts. It is at a fixed temperature for an ideal gas, and at a fixed
  /// entropy for any other.
  [[nodiscard]] double stiffness(const Primitive<Real>& w) const {
    return gas_.is_ideal_or_isothermal ? w.p : gas_.bulk_modulus(w.rho, w.p);
  }

  /// The rise of Φ across a cell, less what its rotation bears.
  static double net_rise(const State& state, const Side& side, Index3 cell, double rise) {
    const Metric<double>& metric = state.grid.template metric<double>();
    for (int k = side.axis + 1; !metric.empty() && k < 3; ++k)
      rise -= static_cast<double>(side.outward[side.axis]) *
              square<double>(state.momentum[k](cell) / state.density(cell)) *
              metric.along(side.axis, metric_row::width, cell) *
              metric.along(side.axis, of(metric_row::bend, k), cell);
    return rise;
  }

  /// At a distance of w widths from the last cell, ln ρ is lower by slope w (1 + bend w), and
  /// likewise the temperature of an ideal gas by `cooling`.
  struct Fall {
    double slope = 0, bend = 0, cooling = 0;
  };

  [[nodiscard]] double outward_mach(const Primitive<Real>& w, const Side& side) const {
    return static_cast<double>(side.outward[side.axis]) * Vector3{w.vx, w.vy, w.vz}[side.axis] *
           std::sqrt(w.rho / gas_.bulk_modulus(w.rho, w.p));
  }

  [[nodiscard]] Fall fall_of_density(const State& state, const Side& side, Index3 cell,
                                     const View<double>& rises) const {
    const Index3 within = cell - side.outward;
    const auto w = gas_.if_admissible(state, cell);
    const auto inner = gas_.if_admissible(state, within);
    if (!w || !inner) return {};
    const double rise = net_rise(state, side, cell, rises(cell));

    // Gas that leaves at the speed of sound feels no boundary. Above the gas, the factor 1 − M
    // also damps a slow drift through the side, which nothing else would stop.
    const double mach = std::clamp(outward_mach(*w, side), -1.0, 1.0);
    const double weight = w->rho * rise * (rise > 0 ? 1 - mach : 1 - square(std::max(mach, 0.0)));

    // The field along the side bears what its ghosts show.
    const auto magnetic = [&](Index3 at) {
      const auto along = [&](int turn) {
        return state.centred_field(next_axis(side.axis, turn), at);
      };
      return square<double>(along(1)) + square<double>(along(2));
    };
    const double beyond = magnetic(cell + side.outward);
    const double by_field =
        beyond > 0 && beyond < magnetic(cell) && magnetic(cell) < magnetic(within)
            ? magnetic(cell) * std::log(magnetic(within) / beyond) / 4
            : 0;

    // Gas with no such gradient of its own is falling freely, and needs no support.
    const double own = inner->p - w->p + (magnetic(within) - magnetic(cell)) / 2;
    const double supported = minmod(weight, 2 * own);
    const double borne = supported - minmod(supported, by_field);
    if (borne == 0) return {};
    // On a profile that falls by s in each cell, the face states differ by about s³/4, which draws
    // gas in. That gas would bring its field and compress it without end, so twice that is added.
    const double even = std::clamp(borne / stiffness(*w), -2.0, 2.0);
    const double steep = std::clamp(even, 0.0, 1.0);
    const double fall = even * (1 + steep * steep * steep / 2);

    // An ideal gas goes on cooling as it does within, but no faster than along an isentrope.
    const double hotter = std::log(stiffness(*inner) / inner->rho * (w->rho / stiffness(*w)));
    const double cooling = gas_.is_ideal_or_isothermal
                               ? minmod(hotter, fall * (1 - w->p / gas_.bulk_modulus(w->rho, w->p)))
                               : 0;
    const double before = std::exp(gas_.is_ideal_or_isothermal ? -cooling : -hotter) *
                          net_rise(state, side, within, rises(within)) *
                          width_of(state.grid, side.axis, cell) /
                          width_of(state.grid, side.axis, within);
    return {fall - cooling, std::clamp((1 - before / rise) / 2, -0.1, 0.1), cooling};
  }

  static double width_of(const Grid& grid, int axis, Index3 cell) {
    return grid.face_position(axis, cell[axis] + 1) - grid.face_position(axis, cell[axis]);
  }

  void weigh(const State& state, const Side& side, Index3 cell, const View<double>& rises) const {
    const Fall fall = fall_of_density(state, side, cell, rises);
    if (fall.slope == 0) return;
    const Grid& grid = state.grid;
    const int axis = side.axis;
    const Primitive<Real> w = gas_.primitive(state, cell);
    const double width = width_of(grid, axis, cell);
    const auto centre = [&](Index3 at) { return grid.cell_centre(at[axis] * unit(axis))[axis]; };
    for (Index3 ghost = cell + side.outward; side.all_cells.contains(ghost);
         ghost = ghost + side.outward) {
      // A hook may have put something else here.
      if (state.density(ghost) != w.rho ||
          state.momentum[axis](ghost) != state.momentum[axis](cell))
        continue;
      const double widths = grid.is_even(axis)
                                ? static_cast<double>(std::abs(ghost[axis] - cell[axis]))
                                : std::abs(centre(ghost) - centre(cell)) / width;
      const double reach = widths * (1 + fall.bend * widths);
      const auto factor = static_cast<Real>(std::exp(-fall.slope * reach));
      state.density(ghost) *= factor;
      for (const View<Real>& momentum : state.momentum) momentum(ghost) *= factor;
      for (const View<Real>& scalar : state.scalars) scalar(ghost) *= factor;
      if (state.energy.empty()) continue;
      const Conserved<Real> u = state.conserved(ghost);
      const auto p = static_cast<Real>(gas_.is_ideal_or_isothermal
                                           ? factor * w.p * std::exp(-fall.cooling * reach)
                                           : gas_.isentropic_pressure(w, u.rho));
      state.energy(ghost) = restored_energy(u, gas_.internal_energy(u.rho, p));
    }
  }

  const PointGas<Real>& gas_;
  const Potential& potential_;
  Grid grid_;
  std::array<std::vector<double>, 6> rises_;
};

}  // namespace uct::detail
