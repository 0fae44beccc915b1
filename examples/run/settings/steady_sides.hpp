// The default boundaries of an initial file. docs/own-problem.md gives the rule.
#pragma once

#include "problems/problem.hpp"

namespace run {

/// The boundaries of `setup`, adjusted for its gravity, its gas and its file's ghosts. The result
/// is the same on every rank.
uct::Boundaries default_sides(const Setup& setup, const Settings& s);

}  // namespace run
