#pragma once

#include "run/simulation/simulation.hpp"
#include "run/system/files.hpp"

namespace run {

/// A map of the middle x-y plane, x rightwards and y upwards, or a curve in 1D. Every rank calls
/// it. Returns the values at the two ends of the colour scale.
std::array<double, 2> write_picture(const Path& path, const Simulation& simulation);

}  // namespace run
