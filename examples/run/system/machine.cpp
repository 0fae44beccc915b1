#include "run/system/machine.hpp"

#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include <csignal>
#include <cstdlib>
#include <iomanip>
#include <memory>

#include "problems/require.hpp"
#include "run/system/job_limits.hpp"
#include "run/system/ranks.hpp"

namespace run {
namespace {

volatile std::sig_atomic_t last_signal = 0;  // NOLINT(*-avoid-non-const-global-variables)

double memory_per_rank() {
  const double bytes = std::min(job_limits().bytes, static_cast<double>(sysconf(_SC_PHYS_PAGES)) *
                                                        static_cast<double>(sysconf(_SC_PAGESIZE)));
  rlimit address_space{};
  getrlimit(RLIMIT_AS, &address_space);
  return std::min(bytes / ranks::count_on_this_node(), static_cast<double>(address_space.rlim_cur));
}

}  // namespace

void require_memory(double bytes) {
  const double available = memory_per_rank();
  require(bytes <= available, std::setprecision(3), "the grid needs ", bytes / 1e9,
          " GB of memory on each rank, but only ", available / 1e9, " GB is there");
}

void ask_for_huge_pages([[maybe_unused]] void* memory, [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_HUGEPAGE
  const auto page = static_cast<std::size_t>(sysconf(_SC_PAGESIZE));
  if (std::align(page, page, memory, bytes) != nullptr) madvise(memory, bytes, MADV_HUGEPAGE);
#endif
}

void use_threads([[maybe_unused]] std::optional<int> threads) {
#ifdef _OPENMP
  if (!threads && std::getenv("OMP_NUM_THREADS") == nullptr) {
    // OpenMP counts the cores of this process's mask.
    const double share =
        std::min<double>(omp_get_num_procs() / static_cast<double>(ranks::count_on_my_cores()),
                         job_limits().cores / ranks::count_on_this_node());
    threads = std::max(1, static_cast<int>(share));
  }
  if (threads) omp_set_num_threads(*threads);
#else
  require(threads.value_or(1) == 1, "this uct-run was built without OpenMP, so it has one thread");
#endif
}

void catch_signals() {
  struct sigaction action{};
  action.sa_handler = [](int signal) { last_signal = signal; };
  action.sa_flags = SA_RESTART;
  sigaction(SIGTERM, &action, nullptr);
  sigaction(SIGINT, &action, nullptr);
  // A write beyond the limit on file size then fails like one to a full disk.
  std::signal(SIGXFSZ, SIG_IGN);
}

int caught_signal() {
  auto signal = static_cast<double>(last_signal);
  ranks::maximum({&signal, 1});
  return static_cast<int>(signal);
}

}  // namespace run
