#pragma once

#include <sycl/sycl.hpp>
#include <uct/core/error.hpp>
#include <uct/device/launcher.hpp>

namespace uct::device {

/// A `Device` for SYCL 2020, in device allocations.
class Sycl {
 public:
  static constexpr bool hides_memory = true;  ///< The host cannot touch what it allocates.

  /// Uses the default device.
  Sycl() : Sycl(sycl::queue(sycl::property::queue::in_order{})) {}
  /// Uses your queue. Throws unless that is in order, and its device has double precision.
  explicit Sycl(const sycl::queue& queue) : queue_(queue) {
    detail::require(queue.is_in_order(), "the SYCL queue must have the property in_order");
    detail::require(queue.get_device().has(sycl::aspect::fp64),
                    "the SYCL device lacks double precision, in which grids are measured");
  }

  /// The queue that it launches on, for kernels of your own.
  [[nodiscard]] sycl::queue& queue() const { return queue_; }

  /// Launches `functor` over `box`, and does not wait for it.
  template <std::invocable<Index3> Functor>
  void operator()(const Box& box, const Functor& functor) const {
    detail::launch_in_a_row(box, functor, [&](const detail::Numbered<Functor>& numbered) {
      constexpr std::size_t group = detail::threads_per_block;
      const sycl::nd_range<1> range(detail::round_up(numbered.count, group), group);
      queue_.parallel_for(range, [numbered](sycl::nd_item<1> item) {
        numbered(static_cast<std::uint32_t>(item.get_global_id(0)));
      });
    });
  }

  /// Allocates memory on the device, or returns null.
  [[nodiscard]] std::shared_ptr<void> allocate(std::size_t bytes) const {
    return {sycl::malloc_device(bytes, queue_), [queue = queue_](void* memory) mutable {
              queue.wait();
              sycl::free(memory, queue);
            }};
  }
  /// Waits, and copies to the host.
  void download(void* to, const void* from, std::size_t bytes) const {
    queue_.memcpy(to, from, bytes).wait_and_throw();
  }
  /// Waits, and copies to the device.
  void upload(void* to, const void* from, std::size_t bytes) const { download(to, from, bytes); }
  /// Whether the address is of an allocation that SYCL has made.
  [[nodiscard]] bool reaches(const void* address) const {
    return sycl::get_pointer_type(address, queue_.get_context()) != sycl::usm::alloc::unknown;
  }

 private:
  mutable sycl::queue queue_;
};

}  // namespace uct::device
