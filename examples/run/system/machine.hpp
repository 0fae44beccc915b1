// What the driver asks of the operating system.
#pragma once

#include <cstddef>
#include <optional>

namespace run {

/// Throws if `bytes` on each rank of this node would not fit in its memory.
void require_memory(double bytes);

/// A hint for memory that has not been touched yet. Only Linux takes it.
void ask_for_huge_pages(void* memory, std::size_t bytes);

/// Without a number, the ranks of a node share its cores.
void use_threads(std::optional<int> threads);

/// From now on, SIGINT and SIGTERM are only noted.
void catch_signals();
/// The signal that any rank has caught, or zero. Every rank must ask.
int caught_signal();

}  // namespace run
