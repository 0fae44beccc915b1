#pragma once

#include <cuda_runtime.h>

#include <uct/device/adapters/stream.hpp>

namespace uct::detail {

struct CudaApi {
  using Stream = cudaStream_t;
  using Status = cudaError_t;
  static constexpr Status success = cudaSuccess;

  static Status allocate(void** memory, std::size_t bytes) { return cudaMalloc(memory, bytes); }
  static void release(void* memory) { cudaFree(memory); }
  static Status copy(void* to, const void* from, std::size_t bytes, Stream stream) {
    return cudaMemcpyAsync(to, from, bytes, cudaMemcpyDefault, stream);
  }
  static Status wait(Stream stream) { return cudaStreamSynchronize(stream); }
  static Status last_error() { return cudaGetLastError(); }
  static const char* describe(Status status) { return cudaGetErrorString(status); }
  static bool reaches(const void* address) {
    cudaPointerAttributes of{};
    return cudaPointerGetAttributes(&of, address) == success && of.devicePointer != nullptr;
  }
};

}  // namespace uct::detail

namespace uct::device {

/// A `Device` for nvcc. `Cuda{}` uses the default stream of the current GPU, and `Cuda{stream}`
/// yours.
using Cuda = detail::GpuStream<detail::CudaApi>;

}  // namespace uct::device
