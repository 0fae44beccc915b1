// The device of whole_steps_test.cpp under SYCL. This file alone is compiled by icpx.
#include <uct/device/adapters/sycl.hpp>

#include "device/device_run.hpp"

namespace test {

TestDevice test_device() {
  static const uct::device::Sycl device;  // so that its kernels are compiled once
  return erased(device, false);
}

}  // namespace test
