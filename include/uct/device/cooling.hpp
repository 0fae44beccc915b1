// Cooling in whole steps on a device.
#pragma once

#include <uct/device/loops.hpp>
#include <uct/physics/cooling/cooling_term.hpp>

namespace uct::detail {

template <EquationOfState Eos, Precision Real>
struct CoolCell {
  Eos eos;
  CoolingCurve<Real> curve;
  PlainState<Real> from;
  PlainView<Real> energy;
  Real dt;

  UCT_KERNEL Repairs operator()(Index3 cell) const {
    const auto [w, is_faulty] = judge_cell(eos, from.conserved(cell), from.variables);
    if (is_faulty) return {};
    energy(cell) -= curve.loss(w.rho, w.p, dt);
    return {.energy_radiated = (from.energy(cell) - energy(cell)) * from.grid.cell_volume(cell)};
  }
};

template <device::Device Device, EquationOfState Eos, Precision Real>
class DeviceCooling final : public CoolingTerm<Real> {
 public:
  DeviceCooling(Run<Real>& run, const DeviceLoops<Device, Eos, Real>& loops)
      : CoolingTerm<Real>(run, loops), loops_(loops) {}

 private:
  double cool(std::size_t /*block*/, const StateView<Real>& from, const StateView<Real>& to,
              Real dt) override {
    const CoolCell<Eos, Real> functor{loops_.gas().eos, this->curve_, from, to.energy, dt};
    return loops_.queue()
        .template reduce<Repairs>(from.grid.cell_box(), functor)
        .get()
        .energy_radiated;
  }

  DeviceLoops<Device, Eos, Real> loops_;
};

}  // namespace uct::detail
