// Counts the launches, waits and bytes of one step on a device, without one. Each launch starts
// with all pages closed, and a page counts as read or written by the faults that open it. So an
// array counts once for each kernel, as if its stencil stayed in the cache. For Linux on x86-64.
#include <cxxabi.h>
#include <sys/mman.h>
#include <ucontext.h>

#include <atomic>
#include <csignal>
#include <cstdio>
#include <map>
#include <regex>

#include "device_flow.hpp"

namespace {

constexpr std::size_t page = 4096, arena_size = std::size_t{1} << 32;

struct Traffic {
  long launches = 0, pages_read = 0, pages_written = 0;
};

struct Counts {
  char* arena = static_cast<char*>(
      mmap(nullptr, arena_size, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0));
  std::size_t used = 0, held = 0;
  std::atomic<long> pages_read = 0, pages_written = 0;
  std::map<std::string, Traffic> kernels;
  long waits = 0;
} counts;  // NOLINT(*-non-const-global-variables): a signal handler has no other way to it

void open_page(int /*signal*/, siginfo_t* fault, void* context) {
  const auto offset = static_cast<std::size_t>(static_cast<char*>(fault->si_addr) - counts.arena);
  const bool writes = (static_cast<ucontext_t*>(context)->uc_mcontext.gregs[REG_ERR] & 2) != 0;
  ++(writes ? counts.pages_written : counts.pages_read);
  if (offset >= counts.used || mprotect(counts.arena + offset / page * page, page,
                                        writes ? PROT_READ | PROT_WRITE : PROT_READ) != 0)
    std::abort();
}

/// The first name in the type of a functor that says what it does.
template <class Functor>
std::string name_of() {
  const std::unique_ptr<char, void (*)(void*)> type(
      abi::__cxa_demangle(typeid(Functor).name(), nullptr, nullptr, nullptr), std::free);
  std::cmatch found;
  std::regex_search(type.get(), found, std::regex(R"(detail::(?!Fold)(\w+))"));
  return found[1];
}

struct CountingDevice {
  template <class Functor>
  void operator()(const uct::Box& box, const Functor& functor) const {
    mprotect(counts.arena, counts.used, PROT_NONE);
    counts.pages_read = counts.pages_written = 0;
    uct::for_each_index(box, functor);
    Traffic& traffic = counts.kernels[name_of<Functor>()];
    traffic = {traffic.launches + 1, traffic.pages_read + counts.pages_read,
               traffic.pages_written + counts.pages_written};
  }
  static std::shared_ptr<void> allocate(std::size_t bytes) {
    const std::size_t start = std::exchange(counts.used, counts.used + bytes / page * page + page);
    counts.held += bytes;
    return {counts.used <= arena_size ? counts.arena + start : nullptr,
            [bytes](void* /*memory*/) { counts.held -= bytes; }};
  }
  static void download(void* to, const void* from, std::size_t bytes) {
    ++counts.waits;
    std::memcpy(to, from, bytes);
  }
  static void upload(void* to, const void* from, std::size_t bytes) {
    std::memcpy(to, from, bytes);
  }
};

void count_step(uct::Index cells, uct::Stepper stepper, const char* name) {
  counts.used = 0;
  bench::DeviceFlow flow(CountingDevice{}, cells, stepper);
  flow.step();
  counts.kernels.clear();
  counts.waits = 0;
  flow.step();

  const auto show = [&](const char* kernel, const Traffic& traffic) {
    const double per_cell = page / std::pow(cells, 3);
    std::printf("%-16s %8ld %10.0f %13.0f\n", kernel, traffic.launches,
                per_cell * static_cast<double>(traffic.pages_read),
                per_cell * static_cast<double>(traffic.pages_written));
  };
  std::printf("%-16s launches read B/cell written B/cell\n", name);
  Traffic all;
  for (const auto& [kernel, traffic] : counts.kernels) {
    show(kernel.c_str(), traffic);
    all = {all.launches + traffic.launches, all.pages_read + traffic.pages_read,
           all.pages_written + traffic.pages_written};
  }
  show("all", all);
  std::printf("%ld waits, and %.0f bytes of memory a cell\n\n", counts.waits,
              static_cast<double>(counts.held) / std::pow(cells, 3));
}

}  // namespace

int main() try {
  struct sigaction action{};
  action.sa_sigaction = open_page;
  action.sa_flags = SA_SIGINFO;
  sigaction(SIGSEGV, &action, nullptr);
  constexpr uct::Index cells = 128;
  count_step(cells, uct::Stepper::rk2, "rk2");
  count_step(cells, uct::Stepper::hancock, "hancock");
} catch (const std::exception& error) {
  std::fprintf(stderr, "error: %s\n", error.what());
  return 1;
}
