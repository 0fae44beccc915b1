// The default boundaries of an initial file. docs/own-problem.md gives the rule.
#pragma once

#include "problems/problem.hpp"

namespace run {

/// The sides of `setup`, changed as its gravity, its gas and its file's ghosts need. Every rank
/// finds the same.
uct::Boundaries default_sides(const Setup& setup, const Settings& s);

}  // namespace run
