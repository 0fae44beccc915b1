// The options of cooling, and its table.
#pragma once

#include <uct/physics/cooling/cooling.hpp>

#include "problems/settings.hpp"

namespace run {

std::vector<Option> cooling_options();

/// Copies the file that `cooling` names, if any, into the settings, so that a restart has it.
void load_cooling_table(Settings& settings);

std::optional<uct::Cooling> cooling_of(const Settings& settings);

}  // namespace run
