#pragma once

#include "run/settings/request.hpp"

namespace run {

/// Runs a problem to its end, writing what was asked for. Returns the exit status.
int run_problem(const Request& request);

}  // namespace run
