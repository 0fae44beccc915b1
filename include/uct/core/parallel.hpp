// The only header that knows OpenMP. Without it, everything runs on the calling thread.
#pragma once

#include <concepts>
#include <cstdint>

#ifdef _OPENMP
#include <omp.h>
#endif

namespace uct::detail {

/// Inside a host's own parallel region we stay on the calling thread.
inline int thread_count() {
#ifdef _OPENMP
  return omp_in_parallel() != 0 ? 1 : omp_get_max_threads();
#else
  return 1;
#endif
}

/// Calls `work(task, thread)` for each task in [0, tasks), with thread < thread_count().
template <std::invocable<std::int64_t, int> Work>
void parallel_for(std::int64_t tasks, const Work& work) {
#ifdef _OPENMP
  if (tasks > 1 && thread_count() > 1) {
#pragma omp parallel for schedule(static)
    for (std::int64_t task = 0; task < tasks; ++task) work(task, omp_get_thread_num());
    return;
  }
#endif
  for (std::int64_t task = 0; task < tasks; ++task) work(task, 0);
}

}  // namespace uct::detail
