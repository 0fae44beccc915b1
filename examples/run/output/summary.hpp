#pragma once

#include <string>

#include "run/simulation/simulation.hpp"

namespace run {

struct Summary {
  std::string json;
  std::string text;  // the main figures, for people
};

/// Every rank calls this. `last_row` is the simulation's present measure.
Summary summarise(const Simulation& simulation, const Figures& last_row, const std::string& status);

}  // namespace run
