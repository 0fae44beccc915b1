// Each number of `uct::Repairs` that the driver keeps, by its names in summaries and snapshots.
#pragma once

#include <array>
#include <uct/repair/repairs.hpp>

namespace run {

struct RepairCount {
  const char *kind, *attribute;
  std::int64_t uct::Repairs::* member;
  int since_version;
};

inline constexpr std::array<RepairCount, 8> repair_counts{{
    {"first_order", "first_order_repairs", &uct::Repairs::first_order, 1},
    {"density_floor", "density_floor_repairs", &uct::Repairs::density_floor, 1},
    {"pressure_floor", "pressure_floor_repairs", &uct::Repairs::pressure_floor, 1},
    {"pressure_repair", "pressure_repairs", &uct::Repairs::pressure_repair, 2},
    {"density_limit", "density_limit_repairs", &uct::Repairs::density_limit, 2},
    {"pressure_limit", "pressure_limit_repairs", &uct::Repairs::pressure_limit, 2},
    {"speed_limit", "speed_limit_repairs", &uct::Repairs::speed_limit, 2},
    {"alfven_limit", "alfven_limit_repairs", &uct::Repairs::alfven_limit, 2},
}};

}  // namespace run
