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
  /// How the user wrote each option, if not with two dashes in front.
  Texts spellings;
};

CommandLine parse_command_line(int argc, const char* const* argv);
/// With a problem, its parameters and defaults too.
std::string help_text(const Problem* problem);
std::string list_text();
/// One entry of such a text.
std::string help_entry(const std::string& head, const std::string& body);
/// The help of an option, with its choices and its default.
std::string description_of(const Option& option);

}  // namespace run
