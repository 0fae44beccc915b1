#pragma once

#include <cstdint>
#include <uct/core/number.hpp>

namespace uct {

/// The `density` and `pressure` that a cell gets if no other repair makes them positive. Both must
/// be above zero. To hold every cell above a floor, use `Limits` instead.
struct Floors {
  double density = 0, pressure = 0;
};

/// What was done to keep a run going. Cells are those of this process, counted once in each stage.
/// `density_limit`, `pressure_limit`, `speed_limit` and `alfven_limit` count the cells that each of
/// the `Limits` changed.
struct Repairs {
  std::int64_t first_order = 0;      ///< Cells that took first-order flux correction (FOFC).
  std::int64_t density_floor = 0;    ///< Cells that were given `Floors::density`.
  std::int64_t pressure_floor = 0;   ///< Cells that were given `Floors::pressure`.
  std::int64_t pressure_repair = 0;  ///< Cells whose pressure was restored from an entropy.
  double energy_added = 0;           ///< The energy that pressure repairs and `Limits` added.
  std::int64_t upwind_scalars = 0;   ///< Cells whose scalars alone were carried at first order.
  std::int64_t retries = 0;  ///< Steps taken again with half the Δt, the same on every process.
  std::int64_t density_limit = 0, pressure_limit = 0, speed_limit = 0, alfven_limit = 0;
  double mass_added = 0;       ///< The mass that `Limits` added.
  double energy_radiated = 0;  ///< The energy that `Options::cooling` took. It is no repair.

  /// The sum of the counts, apart from `upwind_scalars` and `retries`.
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
    energy_radiated += more.energy_radiated;
    return *this;
  }
};

}  // namespace uct
