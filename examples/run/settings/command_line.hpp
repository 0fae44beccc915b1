#pragma once

#include <map>
#include <optional>
#include <string>

#include "problems/problem.hpp"

namespace run {

/// Settings as they were written, by option name.
using Texts = std::map<std::string, std::string>;

struct CommandLine {
  std::string command;  // a problem, "replay", "list" or nothing
  std::string file;     // for "replay"
  std::string config, restart;
  bool help = false;
  Texts options;
};

CommandLine parse_command_line(int argc, const char* const* argv);
/// With a problem, its parameters and defaults too.
std::string help_text(const Problem* problem);
std::string list_text();

}  // namespace run
