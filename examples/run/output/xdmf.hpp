#pragma once

#include <map>
#include <string>

#include "run/output/snapshot.hpp"

namespace run {

/// The index by which ParaView and VisIt open snapshots, given by time, as one
/// series.
std::string xdmf_index(const uct::Grid& domain, const std::map<double, SeriesEntry>& snapshots);

}  // namespace run
