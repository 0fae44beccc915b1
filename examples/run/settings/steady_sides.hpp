// The default boundaries of an initial file. docs/own-problem.md gives the rule.
#pragma once

#include "problems/problem.hpp"

namespace run {

/// Makes inflows of the default sides that an atmosphere, a disc or a wind needs to stay steady.
/// Returns whether it changed any. Every rank finds the same.
bool hold_steady_sides(Setup& setup, const Numbers& cells);

}  // namespace run
