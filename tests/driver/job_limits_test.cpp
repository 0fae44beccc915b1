// The files are laid out as the kernel's cgroup-v2.rst and cgroup-v1/ describe them.
#include "run/system/job_limits.hpp"

#include <unistd.h>

#include <fstream>
#include <map>

#include "support/catch.hpp"

namespace test {
namespace {

run::JobLimits limits_in(const std::map<std::string, std::string>& files) {
  const auto root =
      std::filesystem::temp_directory_path() / ("uct-groups-" + std::to_string(getpid()));
  for (const auto& [name, text] : files) {
    std::filesystem::create_directories((root / name).parent_path());
    std::ofstream(root / name) << text << '\n';
  }
  const run::JobLimits limits = run::job_limits(root / "own", root);
  std::filesystem::remove_all(root);
  return limits;
}

}  // namespace

TEST_CASE("A job's limits are the tightest of its nested control groups") {
  const run::JobLimits second = limits_in({{"own", "0::/slurm/job_7/step_0"},
                                           {"slurm/memory.max", "9000"},
                                           {"slurm/job_7/memory.max", "4000"},
                                           {"slurm/job_7/cpu.max", "250000 100000"},
                                           {"slurm/job_7/step_0/memory.max", "max"},
                                           {"slurm/job_7/step_0/cpu.max", "max 100000"},
                                           {"slurm/job_8/memory.max", "1"}});
  CHECK(second.bytes == 4000);
  CHECK(second.cores == 2.5);

  const run::JobLimits first =
      limits_in({{"own", "7:memory:/job\n3:cpu,cpuacct:/job\n1:name=systemd:/"},
                 {"memory/memory.limit_in_bytes", "9223372036854771712"},
                 {"memory/job/memory.limit_in_bytes", "5000"},
                 {"cpu,cpuacct/cpu.cfs_quota_us", "-1"},
                 {"cpu,cpuacct/cpu.cfs_period_us", "100000"},
                 {"cpu,cpuacct/job/cpu.cfs_quota_us", "300000"},
                 {"cpu,cpuacct/job/cpu.cfs_period_us", "100000"}});
  CHECK(first.bytes == 5000);
  CHECK(first.cores == 3);

  // A container sees its own group as the root.
  CHECK(limits_in({{"own", "0::/outside/name"}, {"memory.max", "700"}}).bytes == 700);
  CHECK(limits_in({}).bytes > 1e300);
}

}  // namespace test
