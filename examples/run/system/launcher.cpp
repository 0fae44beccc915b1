#include "run/system/launcher.hpp"

#include <array>
#include <cstdlib>

namespace run {
namespace {

struct Variables {
  const char *rank, *size;
};

/// Innermost first: an mpirun inside a Slurm job inherits Slurm's variables.
constexpr std::array<Variables, 8> launchers{{
    {"OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"},
    {"MV2_COMM_WORLD_RANK", "MV2_COMM_WORLD_SIZE"},
    {"PMI_RANK", "PMI_SIZE"},
    {"PMI_ID", "PMI_SIZE"},
    {"MPIRUN_RANK", "MPIRUN_NPROCS"},
    {"PALS_RANKID", "PALS_LOCAL_SIZE"},
    {"ALPS_APP_PE", "PMI_SIZE"},
    {"PMIX_RANK", "PMIX_SIZE"},
}};

bool is_set(const char* name) { return std::getenv(name) != nullptr; }

bool exceeds(const char* name, long value) {
  const char* text = std::getenv(name);
  return text != nullptr && std::strtol(text, nullptr, 10) > value;
}

Launcher launcher_of(Variables names) {
  const char* shown = exceeds(names.size, 1) || !is_set(names.rank) ? names.size : names.rank;
  const char* value = std::getenv(shown);
  return {std::string(shown) + "=" + (value == nullptr ? "" : value),
          exceeds(names.rank, 0) || exceeds(names.size, 1)};
}

}  // namespace

std::optional<Launcher> find_launcher() {
  for (const Variables names : launchers) {
    if (is_set(names.rank)) return launcher_of(names);
  }
  if (is_set(launchers[0].size)) return launcher_of(launchers[0]);
  // A batch script is rank 0 of all the job's tasks, yet runs alone. Only srun starts a step.
  const bool counts_job =
      !is_set("SLURM_STEP_NUM_TASKS") && (is_set("SLURM_STEP_ID") || is_set("SLURM_STEPID"));
  Launcher slurm =
      launcher_of({"SLURM_PROCID", counts_job ? "SLURM_NTASKS" : "SLURM_STEP_NUM_TASKS"});
  if (slurm.started_others) return slurm;
  return {};
}

}  // namespace run
