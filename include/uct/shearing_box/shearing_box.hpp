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

  /// The box is periodic, but along the vertical it follows `options.boundary`, if that is a
  /// `Boundaries` that is not, or else `links`.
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
                                 shifted_, scheme.kernels().point_gas, shear,
                                 with_vertical(links, options))
                           : nullptr),
        advect_(shear),
        integrator_(scheme.kernels(), connect(options, with_vertical(links, options)),
                    {shear.rate(), shear.orbital_axis()}, matched_sides()) {}

  [[nodiscard]] Fields<Real> make_fields() const { return {grid_, layout_}; }
  [[nodiscard]] double stable_dt(const State& state, double time = 0) {
    return integrator_.stable_dt(state, time);
  }

  void check(const State& state, double time = 0) {
    require_fits(state);
    if (slides()) boundary_->set_time(time);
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
    return integrator_.stepper_->ladder().repair_pressures(from, to, 3, donor);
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
    detail::require(!slides() || std::ssize(state.scalars) == layout_.scalars,
                    "the box was built for ", layout_.scalars, " scalars, not ",
                    state.scalars.size());
  }

  [[nodiscard]] detail::MatchedSides<Real> matched_sides() const {
    if (!slides()) return {};
    return {boundary_->recorded(),
            [sides = boundary_.get()](const Stage<Real>& stage) { sides->match_fluxes(stage); }};
  }

  /// Whether the two sides in x slide past each other.
  [[nodiscard]] bool slides() const { return shear_.plane == ShearPlane::xy; }

  [[nodiscard]] BlockLinks<Real> with_vertical(BlockLinks<Real> links,
                                               const Options<Real>& options) const {
    const auto* given = options.boundary.template target<Boundaries>();
    const int vertical = shear_.vertical_axis();
    if (given == nullptr || (*given)[vertical].low == Boundary::periodic) return links;
    links.fill_axis = [sides = *given, vertical, others = links.fill_axis](const State& state,
                                                                           int axis) {
      axis == vertical ? sides.fill_axis(state, axis) : others(state, axis);
    };
    return links;
  }

  [[nodiscard]] Options<Real> connect(Options<Real> options, const BlockLinks<Real>& links) const {
    detail::require(!slides() || options.mass_fractions == 0,
                    "orbital advection cannot keep the sum of mass fractions");
    auto* sides = boundary_.get();
    const Shear shear = shear_;
    options.boundary = [sides, links](const State& state, double /*time*/) {
      if (sides != nullptr) sides->fill_ghosts(state);
      for (int axis = 0; sides == nullptr && axis < 2; ++axis) links.fill_axis(state, axis);
    };
    options.source = [sides, shear, others = std::move(options.source)](const Stage<Real>& stage) {
      sides != nullptr ? sides->match_fluxes(stage) : detail::add_winding(shear, stage);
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
    if (sides == nullptr) return options;
    for (const FluxView<Real>& side : sides->recorded()) options.recorded_fluxes.push_back(side);
    return options;
  }

  Shear shear_;
  Layout layout_;
  Grid grid_;
  Fields<Real> shifted_, candidate_;
  std::unique_ptr<detail::ShearingBoundary<Lanes>> boundary_;
  OrbitalAdvection<Real, Lanes> advect_;
  Integrator<Real, Lanes> integrator_;
  bool checked_ = false;
};

}  // namespace uct
