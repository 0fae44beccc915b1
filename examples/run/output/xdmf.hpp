#pragma once

#include <map>
#include <string>
#include <uct/grid/grid.hpp>

namespace run {

/// The index by which ParaView and VisIt open snapshots, given as file names by time, as one
/// series.
std::string xdmf_index(const uct::Grid& domain, const std::map<double, std::string>& snapshots);

}  // namespace run
