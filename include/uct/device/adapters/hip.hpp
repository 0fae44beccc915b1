#pragma once

#include <hip/hip_runtime.h>

#include <uct/device/adapters/stream.hpp>

namespace uct::detail {

struct HipApi {
  using Stream = hipStream_t;
  using Status = hipError_t;
  static constexpr Status success = hipSuccess;

  static Status allocate(void** memory, std::size_t bytes) { return hipMalloc(memory, bytes); }
  static void release(void* memory) { static_cast<void>(hipFree(memory)); }
  static Status copy(void* to, const void* from, std::size_t bytes, Stream stream) {
    return hipMemcpyAsync(to, from, bytes, hipMemcpyDefault, stream);
  }
  static Status wait(Stream stream) { return hipStreamSynchronize(stream); }
  static Status last_error() { return hipGetLastError(); }
  static const char* describe(Status status) { return hipGetErrorString(status); }
  static bool reaches(const void* address) {
    hipPointerAttribute_t of{};
    if (hipPointerGetAttributes(&of, address) == success) return of.devicePointer != nullptr;
    static_cast<void>(last_error());  // ROCm 5 takes the host's memory for an error
    return false;
  }
};

}  // namespace uct::detail

namespace uct::device {

/// A `Device` for HIP. `Hip{}` uses the default stream of the current GPU, and `Hip{stream}` yours.
using Hip = detail::GpuStream<detail::HipApi>;

}  // namespace uct::device
