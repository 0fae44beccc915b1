#pragma once

#include <Kokkos_Core.hpp>
#include <uct/device/launcher.hpp>

namespace uct::device {

/// A `Device` for one instance, `space`, of an execution space of Kokkos. Destroy the integrator
/// before Kokkos is finalised.
template <class Space = Kokkos::DefaultExecutionSpace>
struct KokkosSpace {
  /// Whether the host cannot touch what it allocates.
  static constexpr bool hides_memory =
      !Kokkos::SpaceAccessibility<Kokkos::HostSpace, typename Space::memory_space>::accessible;

  Space space{};

  /// Launches `functor` over `box`, and does not wait for it.
  template <std::invocable<Index3> Functor>
  void operator()(const Box& box, const Functor& functor) const {
    using Range = Kokkos::RangePolicy<Space, Kokkos::IndexType<std::uint32_t>,
                                      Kokkos::LaunchBounds<detail::threads_per_block>>;
    detail::launch_in_a_row(box, functor, [&](const detail::Numbered<Functor>& numbered) {
      Kokkos::parallel_for("uct", Range(space, 0, numbered.count), numbered);
    });
  }

  /// Allocates in the memory space of `Space`.
  [[nodiscard]] std::shared_ptr<void> allocate(std::size_t bytes) const {
    return {Kokkos::kokkos_malloc<Memory>("uct", bytes), [own = space](void* memory) {
              own.fence();
              Kokkos::kokkos_free<Memory>(memory);
            }};
  }
  /// Waits, and copies to the host.
  void download(void* to, const void* from, std::size_t bytes) const {
    copy<Kokkos::HostSpace, Memory>(to, from, bytes);
  }
  /// Waits, and copies to the device.
  void upload(void* to, const void* from, std::size_t bytes) const {
    copy<Memory, Kokkos::HostSpace>(to, from, bytes);
  }

 private:
  using Memory = typename Space::memory_space;

  template <class To, class From>
  void copy(void* to, const void* from, std::size_t bytes) const {
    using Unmanaged = Kokkos::MemoryTraits<Kokkos::Unmanaged>;
    Kokkos::deep_copy(
        space, Kokkos::View<char*, To, Unmanaged>(static_cast<char*>(to), bytes),
        Kokkos::View<const char*, From, Unmanaged>(static_cast<const char*>(from), bytes));
    space.fence();
  }
};

}  // namespace uct::device
