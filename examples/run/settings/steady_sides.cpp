#include "run/settings/steady_sides.hpp"

#include "run/simulation/inflows.hpp"
#include "run/simulation/measure.hpp"

namespace run {
namespace {

/// Sums over the initial gas beside one side.
struct Survey {
  /// The terms of the steady equation of momentum across the side, in which `stress` + `gravity` −
  /// `rotation` is zero. Magnetic tension is left out.
  double stress = 0, gravity = 0, rotation = 0;
  double mass_in = 0, mass_out = 0;
  bool leaves_faster_than_waves = true;

  /// At least half of the greater force is borne, so the gas is not falling freely.
  [[nodiscard]] bool is_balanced() const {
    return std::abs(stress + gravity - rotation) <
           std::max(std::abs(gravity), std::abs(rotation)) / 2;
  }
  /// A stream enters, and not just noise.
  [[nodiscard]] bool is_fed() const { return mass_in > 10 * mass_out; }
};

double speed_along(const Cell& c, int axis) { return Vector3{c.vx, c.vy, c.vz}[axis]; }
double field_squared(const Cell& c) { return c.bx * c.bx + c.by * c.by + c.bz * c.bz; }

void add_forces(Survey& sums, const Setup& setup, int axis, const Cell& low, const Cell& high) {
  const auto mean = [&](const auto& of) { return (of(low) + of(high)) / 2; };
  const auto change = [&](const auto& of) { return of(high) - of(low); };
  const auto speed = [&](const Cell& c) { return speed_along(c, axis); };
  sums.stress += change([](const Cell& c) { return c.p + field_squared(c) / 2; }) +
                 mean([&](const Cell& c) { return c.rho * speed(c); }) * change(speed);
  if (setup.potential)
    sums.gravity += mean([](const Cell& c) { return c.rho; }) *
                    change([&](const Cell& c) { return setup.potential(c.position); });
  if (setup.geometry == Geometry::cartesian) return;
  const bool is_sphere = setup.geometry == Geometry::spherical;
  const int azimuth = uct::azimuth_of(setup.geometry);
  sums.rotation +=
      mean([&](const Cell& c) { return c.rho * uct::square(speed_along(c, azimuth)); }) *
      change([&](const Cell& c) {
        return std::log(c.position.x * (is_sphere ? std::sin(c.position.y) : 1));
      });
}

Survey survey(const Setup& setup, const uct::Grid& domain, Side side) {
  const int axis = side.axis;
  const uct::Fields<double> gas = side.initial_cells(setup, domain);
  const uct::Index layers = gas.grid.cells()[axis];
  const auto* ideal = std::get_if<uct::IdealGas>(&setup.gas);
  const double gamma = ideal != nullptr ? ideal->gamma() : 1;
  Survey sums;
  uct::for_each_index(gas.grid.cell_box(), [&](Index3 at) {
    const Cell c = cell_of(gas, setup.gas, at);
    if (at[axis] > 0)
      add_forces(sums, setup, axis, cell_of(gas, setup.gas, at - uct::unit(axis)), c);
    if (at[axis] != (side.high ? layers - 1 : 0)) return;
    const double outward = (side.high ? 1 : -1) * speed_along(c, axis);
    (outward > 0 ? sums.mass_out : sums.mass_in) += c.rho * std::abs(outward);
    sums.leaves_faster_than_waves &= outward > std::sqrt((gamma * c.p + field_squared(c)) / c.rho);
  });
  return sums;
}

}  // namespace

bool hold_steady_sides(Setup& setup, const Numbers& cells) {
  const uct::Grid domain = setup.grid(cells);
  std::array<uct::AxisBoundaries, 3> axes{};
  bool has_changed = false;
  for (int axis = 0; axis < domain.dimensions(); ++axis) {
    uct::AxisBoundaries& ends = axes[axis] = setup.boundaries[axis];
    const bool wraps = ends.low == Boundary::periodic;
    if (wraps && (!setup.potential || is_angle(setup.geometry, axis))) continue;
    std::vector<std::pair<Boundary*, Survey>> open;
    for (const bool high : {false, true}) {
      Boundary& kind = high ? ends.high : ends.low;
      if (wraps || kind == Boundary::outflow)
        open.emplace_back(&kind, survey(setup, domain, {axis, high}));
    }
    const auto is_steady = [&](const auto& end) {
      return end.second.is_balanced() || (!wraps && end.second.is_fed());
    };
    if (std::ranges::none_of(open, is_steady)) continue;
    has_changed = true;
    for (const auto& [kind, sums] : open)
      *kind = sums.leaves_faster_than_waves ? Boundary::outflow : Boundary::inflow;
  }
  if (has_changed) setup.boundaries = {axes[0], axes[1], axes[2]};
  return has_changed;
}

}  // namespace run
