// What a batch system or a container allows this process, as Linux's control groups say.
#pragma once

#include <filesystem>
#include <limits>

namespace run {

struct JobLimits {
  double bytes = std::numeric_limits<double>::infinity();
  double cores = std::numeric_limits<double>::infinity();
};

/// The tightest limits of the process's own groups and all above them, in version 1 or 2.
JobLimits job_limits(const std::filesystem::path& own_groups = "/proc/self/cgroup",
                     const std::filesystem::path& mount = "/sys/fs/cgroup");

}  // namespace run
