// Typed views of two standard containers. Each distinct std::vector or std::unique_ptr makes every
// program compile some 80 functions, and the integrator would have 30 of them. These share theirs.
#pragma once

#include <cstddef>
#include <cstring>
#include <memory>
#include <vector>

namespace uct::detail {

/// Takes over an object from `new`.
template <class T>
std::shared_ptr<void> own(T* object) {
  return {static_cast<void*>(object), +[](void* erased) { delete static_cast<T*>(erased); }};
}

[[gnu::noinline]] inline void resize(std::vector<std::byte>& bytes, std::size_t size) {
  bytes.resize(size);
}

/// A growing array of trivially copyable values. Like a view, it is not deeply const.
template <class T>
class List {
 public:
  [[nodiscard]] std::size_t size() const { return bytes_.size() / sizeof(T); }
  [[nodiscard]] T* begin() const { return reinterpret_cast<T*>(bytes_.data()); }
  [[nodiscard]] T* end() const { return reinterpret_cast<T*>(bytes_.data() + bytes_.size()); }
  T& operator[](std::size_t n) const { return begin()[n]; }

  /// New values are zero bytes. Shrinking keeps the memory.
  void resize(std::size_t count) { detail::resize(bytes_, count * sizeof(T)); }
  void push_back(const T& value) {
    static_assert(std::is_trivially_copyable_v<T> && alignof(T) <= alignof(std::max_align_t));
    detail::resize(bytes_, bytes_.size() + sizeof(T));
    std::memcpy(static_cast<void*>(end() - 1), static_cast<const void*>(&value), sizeof(T));
  }

 private:
  mutable std::vector<std::byte> bytes_;
};

/// Objects that stay where they are: of any types, if `T` is void. It can be moved, but not copied.
template <class T>
class Pool {
 public:
  std::vector<std::shared_ptr<void>> objects;

  Pool() = default;
  Pool(Pool&&) noexcept = default;
  Pool& operator=(Pool&&) noexcept = default;
  ~Pool() = default;

  [[nodiscard]] std::size_t size() const { return objects.size(); }
  auto& operator[](std::size_t n) const { return *static_cast<T*>(objects[n].get()); }

  template <class Made = T, class... Arguments>
  Made& add(Arguments&&... arguments) {
    auto* object = new Made(std::forward<Arguments>(arguments)...);
    objects.push_back(own(object));
    return *object;
  }
};

}  // namespace uct::detail
