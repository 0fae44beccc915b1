#pragma once

#include "plan.hpp"

namespace run::adaptive {

/// Runs to the end, or until it is stopped, and returns the exit status. A run that fails saves its
/// last good state, and throws. `started` is the `amrex::second()` at which the program began.
int run_plan(const Plan& plan, double started);

}  // namespace run::adaptive
