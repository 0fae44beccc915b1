#pragma once

#include <cstdint>
#include <uct/core/number.hpp>

namespace uct {

/// What a cell is given if nothing else lifts its density or pressure above zero.
struct Floors {
  double density = 0, pressure = 0;
};

/// What was done to keep a run going. Cells are those of this block, counted once in each stage.
struct Repairs {
  std::int64_t first_order = 0;
  std::int64_t density_floor = 0;
  std::int64_t pressure_floor = 0;
  std::int64_t pressure_repair = 0;
  /// What pressure repairs and `Limits` added to this block's total energy.
  double energy_added = 0;
  /// Cells whose scalars, and nothing else, were carried at first order.
  std::int64_t upwind_scalars = 0;
  /// Steps taken again with half the Δt. Every block counts the same ones.
  std::int64_t retries = 0;
  /// Cells that each of the `Limits` changed, and the mass that they added to this block.
  std::int64_t density_limit = 0, pressure_limit = 0, speed_limit = 0, alfven_limit = 0;
  double mass_added = 0;

  /// The cells whose gas was repaired.
  [[nodiscard]] UCT_PORTABLE std::int64_t total() const {
    return first_order + density_floor + pressure_floor + pressure_repair + density_limit +
           pressure_limit + speed_limit + alfven_limit;
  }
  UCT_PORTABLE Repairs& operator+=(const Repairs& more) {
    first_order += more.first_order;
    density_floor += more.density_floor;
    pressure_floor += more.pressure_floor;
    pressure_repair += more.pressure_repair;
    energy_added += more.energy_added;
    upwind_scalars += more.upwind_scalars;
    retries += more.retries;
    density_limit += more.density_limit;
    pressure_limit += more.pressure_limit;
    speed_limit += more.speed_limit;
    alfven_limit += more.alfven_limit;
    mass_added += more.mass_added;
    return *this;
  }
};

}  // namespace uct
