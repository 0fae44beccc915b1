// What the adapters for CUDA and HIP share. Include one of those.
#pragma once

#include <stdexcept>
#include <uct/core/error.hpp>
#include <uct/device/launcher.hpp>

namespace uct::detail {

template <class Functor>
__global__ void __launch_bounds__(threads_per_block, 1)
    each_index(const Numbered<Functor> numbered) {
  numbered(blockIdx.x * threads_per_block + threadIdx.x);
}

/// `Api` has the calls that the two runtimes name differently.
template <class Api>
struct GpuStream {
  static constexpr bool hides_memory = true;

  typename Api::Stream stream = nullptr;

  template <std::invocable<Index3> Functor>
  void operator()(const Box& box, const Functor& functor) const {
    launch_in_a_row(box, functor, [&](const Numbered<Functor>& numbered) { launch(numbered); });
  }

  [[nodiscard]] std::shared_ptr<void> allocate(std::size_t bytes) const {
    void* memory = nullptr;
    check(Api::allocate(&memory, bytes), message("allocate ", bytes, " bytes"));
    return {memory, Api::release};
  }

  void download(void* to, const void* from, std::size_t bytes) const {
    check(Api::copy(to, from, bytes, stream), "copy memory");
    check(Api::wait(stream), "finish its work");
  }
  void upload(void* to, const void* from, std::size_t bytes) const { download(to, from, bytes); }

  [[nodiscard]] static bool reaches(const void* address) { return Api::reaches(address); }

 private:
  template <class Functor>
  void launch(const Numbered<Functor>& numbered) const {
    const auto blocks = static_cast<unsigned>(divide_up(numbered.count, threads_per_block));
    each_index<<<blocks, threads_per_block, 0, stream>>>(numbered);
    check(Api::last_error(), "launch a kernel");
  }

  static void check(typename Api::Status status, std::string_view task) {
    if (status != Api::success)
      throw std::runtime_error(message("the GPU could not ", task, ": ", Api::describe(status)));
  }
};

}  // namespace uct::detail
