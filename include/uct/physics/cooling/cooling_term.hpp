// Cooling as a term of the step. on_cpu.hpp and device/cooling.hpp supply its loop over the cells.
#pragma once

#include <uct/physics/cooling/curve.hpp>
#include <uct/step/run.hpp>
#include <uct/step/term_loops.hpp>

namespace uct::detail {

template <Precision Real>
class CoolingTerm : public Physics<Real> {
 public:
  template <TermLoops<Real> Loops>
  [[gnu::cold]] CoolingTerm(Run<Real>& run, const Loops& loops) : run_(run) {
    const PointGas<Real>& gas = *run.backend->gas;
    require(run.backend->has_energy && gas.is_ideal_or_isothermal,
            "cooling needs an ideal gas, whose temperature is in proportion to p/rho");
    this->needs = Needs<Real>{.ghosts = 0, .source = false, .fluxes = false};
    const Real energy_per_pressure = gas.internal_energy(1, 1);
    const View<Real> table = loops.place(
        storage_, tabulate(*run.options.cooling.settings, energy_per_pressure, storage_));
    const auto entries = static_cast<int>(table.box().size() / CoolingCurve<Real>::columns);
    curve_ = {table.first(), entries - 1, energy_per_pressure};
  }

  bool splits_off(const Blocks<Real>& /*states*/, double /*dt*/) final { return true; }

  Donors advance_alone(const SplitStep<Real>& step) final {
    run_.copy(step.from, step.to);
    for (std::size_t n = 0; n < step.from.size(); ++n)
      step.accounts->energy_radiated +=
          cool(n, step.from[n], step.to[n], static_cast<Real>(step.dt));
    return {};
  }

 protected:
  /// Lowers the energy of the admissible cells. Returns what it took from those that count.
  virtual double cool(std::size_t block, const StateView<Real>& from, const StateView<Real>& to,
                      Real dt) = 0;

  Run<Real>& run_;
  CoolingCurve<Real> curve_{};

 private:
  Storage<Real> storage_;
};

}  // namespace uct::detail
