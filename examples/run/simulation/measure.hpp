// Figures of the whole domain. Every rank must call these together.
#pragma once

#include <string>

#include "problems/problem.hpp"

namespace run {

Cell cell_of(const State& state, const Gas& gas, Index3 at);
/// A quantity by the name that `--picture` gives it.
Quantity named_quantity(const std::string& name);

Probe make_probe(const State& state, const Gas& gas, double time);

/// Totals, extrema and div B: the columns that every history has.
Figures standard_figures(const State& state, const Gas& gas);

/// The cells or faces that a block owns. A shared face belongs to the upper block.
uct::Box owned_box(const uct::Grid& block, Index3 stagger);

/// A hash of the interior state, independent of the decomposition into blocks.
std::string state_hash(const State& state);

}  // namespace run
