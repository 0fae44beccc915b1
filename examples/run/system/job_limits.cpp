#include "run/system/job_limits.hpp"

#include <algorithm>
#include <fstream>
#include <string>

namespace run {
namespace {

using std::filesystem::path;

/// An absent limit reads "max" or −1.
void tighten(JobLimits& limits, const path& group) {
  for (const char* name : {"memory.max", "memory.limit_in_bytes"}) {
    if (double bytes = 0; std::ifstream(group / name) >> bytes && bytes > 0)
      limits.bytes = std::min(limits.bytes, bytes);
  }
  double quota = 0;
  double period = 0;
  const bool has_quota = std::ifstream(group / "cpu.max") >> quota >> period ||
                         (std::ifstream(group / "cpu.cfs_quota_us") >> quota &&
                          std::ifstream(group / "cpu.cfs_period_us") >> period);
  if (has_quota && quota > 0 && period > 0) limits.cores = std::min(limits.cores, quota / period);
}

}  // namespace

JobLimits job_limits(const path& own_groups, const path& mount) {
  JobLimits limits;
  std::ifstream lines(own_groups);
  // Each line is NUMBER:CONTROLLERS:GROUP. Version 2 has one, and names no controller.
  for (std::string number, controllers, group; std::getline(lines, number, ':') &&
                                               std::getline(lines, controllers, ':') &&
                                               std::getline(lines, group);) {
    path folder = mount / controllers;
    tighten(limits, folder);
    for (const path& level : path(group).relative_path()) tighten(limits, folder /= level);
  }
  return limits;
}

}  // namespace run
