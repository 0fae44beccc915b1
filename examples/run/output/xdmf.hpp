#pragma once

#include <map>
#include <string>
#include <uct/grid/box.hpp>

namespace run {

/// The index by which ParaView and VisIt open snapshots, given as file names by time, as one
/// series.
std::string xdmf_index(uct::Index3 cells, const std::map<double, std::string>& snapshots);

}  // namespace run
