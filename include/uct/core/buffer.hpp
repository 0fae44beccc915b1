#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <new>

namespace uct::detail {

inline constexpr std::size_t cache_line = 64;

/// Uninitialised numbers that start on a cache line.
template <class Value>
class Buffer {
 public:
  Buffer() = default;
  explicit Buffer(std::int64_t count)
      : values_(static_cast<Value*>(::operator new(static_cast<std::size_t>(count) * sizeof(Value),
                                                   std::align_val_t{cache_line}))) {}
  Buffer(std::int64_t count, Value fill) : Buffer(count) { std::fill_n(data(), count, fill); }

  [[nodiscard]] Value* data() const { return values_.get(); }

 private:
  struct Release {
    void operator()(Value* values) const {
      ::operator delete(values, std::align_val_t{cache_line});
    }
  };
  std::unique_ptr<Value, Release> values_;
};

}  // namespace uct::detail
