// Warnings of options that were given but can have no effect. The run goes on, since one script or
// config file often serves many runs. Only the leading rank prints.
#pragma once

#include "run/settings/command_line.hpp"

namespace run {

/// `spelling` is the option as the user knows it.
void warn_of_no_effect(const std::string& spelling, const std::string& reason);
/// Warns with the reason of the first idle case that applies.
void warn_if_idle(const Option& option, const Context& context, const std::string& spelling);

/// For what the command line and its config file give, but not for defaults or a snapshot.
void warn_of_idle_options(const Problem& problem, const CommandLine& line, const Texts& config,
                          const Settings& settings, const Setup& setup);
/// For a command that takes no options.
void warn_of_all_options(const CommandLine& line, const std::string& reason);

}  // namespace run
