// Memory that the host cannot touch: its pages are open only during a launch or a copy.
#pragma once

#include <sys/mman.h>

#include <memory_resource>

#include "support/host.hpp"

namespace test {

class GuardedMemory {
 public:
  GuardedMemory() = default;
  GuardedMemory(const GuardedMemory&) = delete;
  GuardedMemory& operator=(const GuardedMemory&) = delete;
  ~GuardedMemory() { munmap(pages_, size); }

  /// The memory is zeroed.
  template <class T>
  T* allocate(std::size_t count) {
    return static_cast<T*>(arena_.allocate(count * sizeof(T)));
  }
  View<double> operator()(const Box& box) {
    return dense_view(allocate<double>(static_cast<std::size_t>(box.size())), box);
  }

  [[nodiscard]] bool holds(const void* address) const {
    return reinterpret_cast<std::uintptr_t>(address) - reinterpret_cast<std::uintptr_t>(pages_) <
           size;
  }

  void on_device(const std::function<void()>& work) const {
    protect(PROT_READ | PROT_WRITE);
    work();
    protect(PROT_NONE);
  }

 private:
  void protect(int access) const {
    if (mprotect(pages_, size, access) != 0) FAIL("cannot protect the pages");
  }

  static constexpr std::size_t size = std::size_t{1} << 28;
  void* pages_ = mmap(nullptr, size, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  std::pmr::monotonic_buffer_resource arena_{pages_, size, std::pmr::null_memory_resource()};
};

}  // namespace test
