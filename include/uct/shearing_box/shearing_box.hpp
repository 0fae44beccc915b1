#pragma once

#include <memory>
#include <uct/integrator/integrator.hpp>
#include <uct/shearing_box/box_ghosts.hpp>
#include <uct/shearing_box/orbital_advection.hpp>

namespace uct {

/// Advances a shearing box. A step is half an orbital shift, an MHD step on the residual flow, and
/// the other half (Strang's splitting), so Δt does not depend on the speed of the shear.
template <Precision Real = double, Number Lanes = NativeLanes<Real>>
class ShearingBox {
 public:
  using State = StateView<Real>;

  /// The box fills its ghosts along every axis by `links`, and then calls `options.boundary` for
  /// the vertical. A `Boundaries` that is periodic there leaves the vertical to `links`.
  template <EquationOfState Eos>
  ShearingBox(const Scheme<Eos, Real, Lanes>& scheme, const Grid& block, const Shear& shear,
              const Options<Real>& options = {}, const BlockLinks<Real>& links = {},
              int scalars = 0)
      : shear_(shear),
        layout_{scheme.kernels().ghosts(), Eos::has_energy, scalars},
        grid_(checked(block, shear)),
        shifted_(slides() ? Fields<Real>(block, layout_) : Fields<Real>()),
        candidate_(slides() && Eos::has_energy ? Fields<Real>(block, {0, true, scalars})
                                               : Fields<Real>()),
        boundary_(slides() ? std::make_unique<detail::ShearingBoundary<Lanes>>(
                                 shifted_, scheme.kernels().point_gas, shear, links)
                           : nullptr),
        advect_(shear),
        integrator_(scheme.kernels(), connect(options, links), frame()) {}

  [[nodiscard]] Fields<Real> make_fields() const { return {grid_, layout_}; }
  [[nodiscard]] double stable_dt(const State& state, double time = 0) {
    set_time(time);
    return integrator_.stable_dt(state, time);
  }

  void check(const State& state, double time = 0) {
    require_fits(state);
    set_time(time);
    integrator_.check(state, time);
    steps_.note_checked(state, time);
  }

  /// These three are as in `Integrator`. The two sides of the box are aligned at time zero.
  StepReport step(const State& state, double time, double dt) {
    return steps_.step(*this, state, time, dt);
  }

  void step_towards(const State& state, Clock& clock, double end) {
    steps_.step_towards(*this, state, clock, end);
  }

  Repairs advance(const State& state, double time, double end) {
    return steps_.advance(*this, state, time, end);
  }

 private:
  friend class detail::WholeSteps<Real>;

  detail::TimeStepper<Lanes>& stepper() { return integrator_.stepper(); }

  void set_time(double time) {
    if (slides()) boundary_->set_time(time);
  }

  [[noreturn]] void give_up(const State& state, double time, double dt, double end) {
    set_time(time);
    if (slides()) copy_interior<Real>(state, shifted_);
    integrator_.give_up(slides() ? shifted_ : state, time, dt, end, shear_.vertical_axis());
  }

  detail::Attempt attempt(const State& state, double time, double dt, detail::Caution caution) {
    require_fits(state);
    caution.first_open_axis = shear_.vertical_axis();
    if (!slides()) return integrator_.attempt(state, time, dt, caution);
    const Repairs first_half = shift(state, shifted_, dt / 2);
    // In the split system the sides slide only during the shifts.
    boundary_->set_time(time + dt / 2);
    detail::Attempt tried = integrator_.attempt(shifted_, time, dt, caution);
    if (tried.result != detail::Attempt::done) return tried;

    // A shift keeps density positive, but not always pressure.
    const State& result = layout_.has_energy ? candidate_ : state;
    tried.report.repairs += first_half;
    tried.report.repairs += shift(shifted_, result, dt / 2);
    tried.report.repairs += integrator_.apply_limits(result);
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
    return stepper().ladder().repair_pressures(from, to, 3, donor);
  }

  static Grid checked(const Grid& block, const Shear& shear) {
    detail::require(block.is_uniform(), "a shearing box needs a uniform Cartesian grid");
    detail::require(block.dimensions() > 1, "a shearing box needs 2 or 3 dimensions");
    const bool upright = shear.plane == ShearPlane::xz;
    detail::require(!upright || block.dimensions() == 2,
                    "a shearing box in the x-z plane has 2 dimensions");
    detail::require(!shear.stratified || upright || block.dimensions() == 3,
                    "a stratified shearing box needs 3 dimensions, or the x-z plane");
    detail::require(upright || block.cells().j == block.domain_cells().j,
                    "a shearing box cannot be cut along y");
    detail::require(is_finite(shear.rate()), "a shearing box needs finite omega and q, not ",
                    shear.omega, " and ", shear.q);
    return block;
  }

  void require_fits(const State& state) const {
    detail::require(state.grid.cells() == grid_.cells(), "the box was built for ", grid_.cells(),
                    " cells, not ", state.grid.cells());
    for (int axis = 0; axis < grid_.dimensions(); ++axis)
      detail::require(state.grid.is_uniform() &&
                          std::abs(state.grid.spacing()[axis] / grid_.spacing()[axis] - 1) < 1e-9,
                      "the box was built for other cell widths along ", "xyz"[axis]);
    detail::require(!slides() || std::ssize(state.scalars) == layout_.scalars,
                    "the box was built for ", layout_.scalars, " scalars, not ",
                    state.scalars.size());
  }

  [[nodiscard]] detail::RotatingFrame<Real> frame() const {
    detail::RotatingFrame<Real> frame{
        {shear_.rate(), shear_.orbital_axis()},
        [shear = shear_](const Stage<Real>& stage) { add_rotation(shear, stage); }};
    if (!slides()) return frame;
    frame.recorded = boundary_->recorded();
    frame.match = std::bind_front(&detail::ShearingBoundary<Lanes>::match_fluxes, boundary_.get());
    return frame;
  }

  /// Whether the two sides in x slide past each other.
  [[nodiscard]] bool slides() const { return shear_.plane == ShearPlane::xy; }

  [[nodiscard]] Options<Real> connect(Options<Real> options, const BlockLinks<Real>& links) const {
    detail::require(!slides() || options.mass_fractions == 0,
                    "orbital advection cannot keep the sum of mass fractions");
    auto* sides = boundary_.get();
    const Shear shear = shear_;
    options.boundary = detail::BoxGhosts<Lanes>(sides, shear.vertical_axis(), links, options);
    options.source = [shear, others = std::move(options.source)](const Stage<Real>& stage) {
      if (shear.plane == ShearPlane::xz) detail::add_winding(shear, stage);
      add_rotation(shear, stage);
      if (others) others(stage);
    };
    if (shear.stratified) {
      options.potential = [shear, others = std::move(options.potential)](Vector3 r) {
        return shear.vertical_potential(r) + (others ? others(r) : 0);
      };
    }
    options.max_dt = [shear, others = std::move(options.max_dt)](const State& state, double time) {
      return others ? std::min(others(state, time), shear.max_dt()) : shear.max_dt();
    };
    return options;
  }

  Shear shear_;
  Layout layout_;
  Grid grid_;
  Fields<Real> shifted_, candidate_;
  std::unique_ptr<detail::ShearingBoundary<Lanes>> boundary_;
  OrbitalAdvection<Real, Lanes> advect_;
  Integrator<Real, Lanes> integrator_;
  detail::WholeSteps<Real> steps_;
};

}  // namespace uct
