#pragma once

#include "run/settings/command_line.hpp"

namespace run {

/// The keys of a TOML file, which are the names of the options, and `problem`.
Texts read_config(const std::string& path);

}  // namespace run
