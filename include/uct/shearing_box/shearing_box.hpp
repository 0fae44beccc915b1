#pragma once

#include <memory>
#include <uct/integrator/integrator.hpp>
#include <uct/shearing_box/orbital_advection.hpp>
#include <uct/shearing_box/shearing_boundary.hpp>

namespace uct {

/// Advances a shearing box. A step is half an orbital shift, an MHD step on the residual flow, and
/// the other half (Strang's splitting), so Δt does not depend on the speed of the shear.
template <Precision Real = double, Number Lanes = NativeLanes<Real>>
class ShearingBox {
 public:
  using State = StateView<Real>;

  /// `links` takes the place of `options.boundary`, and must be periodic in x and y.
  template <EquationOfState Eos>
  ShearingBox(const Scheme<Eos, Real, Lanes>& scheme, const Grid& block, const Shear& shear,
              Options<Real> options = {}, BlockLinks<Real> links = {}, int scalars = 0)
      : shear_(shear),
        layout_{scheme.kernels().ghosts(), Eos::has_energy, scalars},
        shifted_(checked(block, shear), layout_),
        candidate_(Eos::has_energy ? Fields<Real>(block, {0, true, scalars}) : Fields<Real>()),
        boundary_(
            std::make_unique<detail::ShearingBoundary<Lanes>>(shifted_, shear, std::move(links))),
        advect_(shear),
        integrator_(scheme, connect(std::move(options), shear)) {}

  [[nodiscard]] Fields<Real> make_fields() const { return {shifted_.grid, layout_}; }
  [[nodiscard]] double stable_dt(const State& state, double time = 0) {
    return integrator_.stable_dt(state, time);
  }

  void check(const State& state, double time = 0) {
    require_fits(state);
    boundary_->set_time(time);
    integrator_.check(state, time);
    checked_ = true;
  }

  /// These three are as in `Integrator`. The two sides of the box are aligned at time zero.
  StepReport step(const State& state, double time, double dt) {
    return attempt(state, time, dt, {}).report;
  }

  void step_towards(const State& state, Clock& clock, double end) {
    if (!checked_) check(state, clock.time);
    detail::step_towards(
        clock, end, [&] { return stable_dt(state, clock.time); },
        [&](double dt, detail::Caution caution) {
          return attempt(state, clock.time, dt, caution);
        });
  }

  Repairs advance(const State& state, double time, double end) {
    return detail::advance(*this, state, time, end);
  }

 private:
  detail::Attempt attempt(const State& state, double time, double dt, detail::Caution caution) {
    detail::require_step(time, dt);
    require_fits(state);
    if (!checked_) check(state, time);
    const Repairs first_half = shift(state, shifted_, dt / 2);
    // In the split system the sides slide only during the shifts.
    boundary_->set_time(time + dt / 2);
    caution.first_open_axis = 2;
    detail::Attempt tried = integrator_.attempt(shifted_, time, dt, caution);
    if (tried.result != detail::Attempt::done) return tried;

    // A shift keeps density positive, but not always pressure.
    const State& result = layout_.has_energy ? candidate_ : state;
    tried.report.repairs += first_half;
    tried.report.repairs += shift(shifted_, result, dt / 2);
    tried.report.stable_dt = stable_dt(result, time + dt);
    if (layout_.has_energy) copy_interior(result, state);
    return tried;
  }

  Repairs shift(const State& from, const State& to, double dt) {
    advect_(from, to, dt);
    if (!layout_.has_energy) return {};
    const Grid& grid = from.grid;
    const auto donor = [&](Index3 cell, int n) {
      const detail::Shift moved(-shear_.rate() * dt * grid.cell_centre(cell).x / grid.spacing().y);
      return Index3{cell.i, detail::wrap(cell.j - moved.whole + n - 1, grid.cells().j), cell.k};
    };
    return integrator_.stepper_->ladder().repair_pressures(from, to, 3, donor);
  }

  static Grid checked(const Grid& block, const Shear& shear) {
    detail::require(block.dimensions() > 1, "a shearing box needs 2 or 3 dimensions");
    detail::require(block.cells().j == block.domain_cells().j,
                    "a shearing box cannot be cut along y");
    detail::require(is_finite(shear.rate()), "a shearing box needs finite omega and q, not ",
                    shear.omega, " and ", shear.q);
    return block;
  }

  void require_fits(const State& state) const {
    detail::require(state.grid.cells() == shifted_.grid.cells(), "the box was built for ",
                    shifted_.grid.cells(), " cells, not ", state.grid.cells());
  }

  [[nodiscard]] Options<Real> connect(Options<Real> options, const Shear& shear) const {
    auto* sides = boundary_.get();
    options.boundary = [sides](const State& state, double /*time*/) { sides->fill_ghosts(state); };
    options.source = [sides, shear, others = std::move(options.source)](const Stage<Real>& stage) {
      sides->match_fluxes(stage);
      add_rotation(shear, stage);
      if (others) others(stage);
    };
    options.max_dt = [shear, others = std::move(options.max_dt)](const State& state, double time) {
      return others ? std::min(others(state, time), shear.max_dt()) : shear.max_dt();
    };
    for (const FluxView<Real>& side : sides->recorded()) options.recorded_fluxes.push_back(side);
    return options;
  }

  Shear shear_;
  Layout layout_;
  Fields<Real> shifted_, candidate_;
  std::unique_ptr<detail::ShearingBoundary<Lanes>> boundary_;
  OrbitalAdvection<Real, Lanes> advect_;
  Integrator<Real, Lanes> integrator_;
  bool checked_ = false;
};

}  // namespace uct
