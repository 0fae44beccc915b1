// Figures of the whole domain. Every rank must call these together, with the `blocks` that it has
// of it. They do not overlap.
#pragma once

#include <span>
#include <string>
#include <uct/grid/diagnostics.hpp>

#include "problems/problem.hpp"

namespace run {

Cell cell_of(const State& state, const Gas& gas, Index3 at);
/// Sets `values` to a quantity in the cells of their box, which may reach into filled ghosts.
void sample(const State& state, const Gas& gas, const Quantity& quantity,
            const uct::View<double>& values);
/// A quantity by the name that `--picture` gives it.
Quantity named_quantity(const std::string& name);

Probe make_probe(std::span<const State> blocks, const Gas& gas, double time);

/// Totals, extrema and div B: the columns that every history has.
Figures standard_figures(std::span<const State> blocks, const Gas& gas);
uct::Totals totals_of(std::span<const State> blocks);
double sum_over(std::span<const State> blocks, const std::function<double(const State&)>& integral);
double potential_energy(std::span<const State> blocks, const Setup& setup);

/// The cells or faces that a block owns. A shared face belongs to the upper block.
uct::Box owned_box(const uct::Grid& block, Index3 stagger);

/// A hash of the interior state, independent of the decomposition into blocks.
std::string state_hash(std::span<const State> blocks);

}  // namespace run
