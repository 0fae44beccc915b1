// The flow that both benchmarks of a device step: a smooth vortex in a periodic cube.
#pragma once

#include <numbers>
#include <uct/device/integrator.hpp>

namespace bench {

struct DeviceFlow {
  uct::IdealGas gas{5.0 / 3};
  uct::device::Integrator<uct::IdealGas, uct::Linear<>, uct::Hlld, uct::UctHlld> integrator;
  uct::Fields<double> host;
  uct::StateView<double> state;
  uct::Clock clock;

  template <uct::device::Device Device>
  DeviceFlow(const Device& device, uct::Index cells, uct::Stepper stepper)
      : integrator(device, gas, {.stepper = stepper}) {
    const double length = 2 * std::numbers::pi;
    host = integrator.make_fields({{cells, cells, cells}, {}, {length, length, length}});
    uct::set_field_from_potential(host, [](uct::Vector3 r) {
      return uct::Vector3{std::cos(r.z) / 4, 0, std::cos(r.y) + std::cos(2 * r.x) / 2};
    });
    uct::set_fluid(host, gas, [](uct::Vector3 r) {
      return uct::Fluid{25.0 / 9, {-std::sin(r.y), std::sin(r.x), std::sin(r.z) / 4}, 5.0 / 3};
    });
    state = integrator.upload(host);
  }

  void step() { integrator.step_towards(state, clock, uct::huge<double>); }
};

}  // namespace bench
