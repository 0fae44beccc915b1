#pragma once

#include <optional>
#include <string>

namespace run {

/// What the environment says of the program that started this process.
struct Launcher {
  std::string evidence;  // a variable and its value
  bool started_others = false;
};

/// Nothing for a process that runs by itself, which then need not start MPI.
std::optional<Launcher> find_launcher();

}  // namespace run
