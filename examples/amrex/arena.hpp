// The memory of the arrays. A step visits a few rows of each of thousands, so it waits on the
// translation of addresses unless they lie in huge pages.
#pragma once

#include <AMReX_CArena.H>

#include "run/system/machine.hpp"

namespace run::adaptive {

class HugePageArena final : public amrex::Arena {
 public:
  static HugePageArena& shared() {
    static HugePageArena arena;
    return arena;
  }

  void* alloc(std::size_t bytes) override {
    const std::size_t before = pool_.heap_space_used();
    void* const memory = pool_.alloc(bytes);
    // If the pool has grown, this is the start of its new part.
    if (pool_.heap_space_used() > before)
      ask_for_huge_pages(memory, pool_.heap_space_used() - before);
    return memory;
  }

  void free(void* memory) override { pool_.free(memory); }

  /// Gives memory back if most of the pool is idle.
  void trim() {
    if (pool_.heap_space_used() > 2 * (pool_.heap_space_actually_used() + hunk_bytes))
      pool_.freeUnused();
  }

 private:
  static constexpr std::size_t hunk_bytes = std::size_t{32} << 20;

  amrex::CArena pool_{hunk_bytes};
};

}  // namespace run::adaptive
