#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <new>
#include <uct/core/containers.hpp>

namespace uct::detail {

inline constexpr std::size_t cache_line = 64;

/// Uninitialised numbers that start on a cache line.
template <class Value>
class Buffer {
 public:
  Buffer() = default;
  explicit Buffer(std::int64_t count)
      : memory_(
            ::operator new(static_cast<std::size_t>(count) * sizeof(Value),
                           std::align_val_t{cache_line}),
            +[](void* values) { ::operator delete(values, std::align_val_t{cache_line}); }) {}
  Buffer(std::int64_t count, Value fill) : Buffer(count) { std::fill_n(data(), count, fill); }

  [[nodiscard]] Value* data() const { return static_cast<Value*>(memory_.get()); }
  [[nodiscard]] const std::shared_ptr<void>& memory() const { return memory_; }

 private:
  std::shared_ptr<void> memory_;
};

}  // namespace uct::detail
