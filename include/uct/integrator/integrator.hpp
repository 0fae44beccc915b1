#pragma once

#include <memory>
#include <uct/integrator/time_stepper.hpp>

namespace uct {

/// Advances states with a `Scheme`. It owns scratch space, so give each calling thread its own.
template <Precision Real = double, Number Lanes = NativeLanes<Real>>
class Integrator {
 public:
  using State = StateView<Real>;

  template <EquationOfState Eos>
  explicit Integrator(const Scheme<Eos, Real, Lanes>& scheme, Options<Real> options = {})
      : stepper_(
            std::make_unique<detail::TimeStepper<Lanes>>(scheme.kernels(), std::move(options))) {}

  /// The layers of ghosts that a state needs.
  [[nodiscard]] int ghosts() const { return stepper_->kernels().ghosts(); }
  [[nodiscard]] const Options<Real>& options() const { return stepper_->options(); }

  [[nodiscard]] Fields<Real> make_fields(const Grid& grid, int scalars = 0) const {
    return {grid, {ghosts(), has_energy(), scalars}};
  }

  /// Throws UnphysicalState for NaN, density or pressure at or below zero, or div B ≠ 0. The first
  /// step does this by itself.
  void check(const State& state, double time = 0) {
    require_usable(state, ghosts());
    stepper_->check(state, time);
    checked_ = true;
  }

  /// The Δt of the CFL condition. It reads no ghosts.
  [[nodiscard]] double stable_dt(const State& state) {
    require_usable(state, 0);
    return stepper_->stable_dt(state, "cannot start from this state");
  }

  /// Takes one step from `time`, or throws and leaves the interior of `state` as it was.
  StepReport step(const State& state, double time, double dt) {
    detail::require(std::isfinite(time), "the time must be finite, not ", time);
    detail::require(detail::is_positive(dt), "the time step must be finite and positive, not ", dt);
    if (time + dt == time)
      throw std::range_error(
          detail::message("the time step has shrunk to ", dt, " at time ", time));
    require_usable(state, ghosts());
    for (const FluxView<Real>& fluxes : options().recorded_fluxes)
      require_recordable(state, fluxes);
    if (!checked_) check(state, time);
    return stepper_->step(state, time, dt);
  }

  /// Takes stable steps from `time` to exactly `end`.
  Repairs advance(const State& state, double time, double end) {
    detail::require(std::isfinite(end) && time <= end, "cannot advance from time ", time, " to ",
                    end);
    Repairs repairs;
    for (double dt = stable_dt(state); time < end;) {
      const bool last = dt >= end - time;
      const StepReport report = step(state, time, last ? end - time : dt);
      time = last ? end : time + dt;
      dt = report.stable_dt;
      repairs += report.repairs;
    }
    return repairs;
  }

  /// The first half of a stage: fills `fluxes` from a state whose ghosts the caller has filled.
  void compute_fluxes(const State& state, const FluxView<Real>& fluxes) {
    require_usable(state, ghosts());
    require_recordable(state, fluxes);
    const bool healthy = stepper_->team().sweep({{&state}, {&fluxes, 1}});
    if (!stepper_->over_blocks({healthy}).healthy)
      stepper_->fail(state, state.grid.cell_box(ghosts()), "cannot compute fluxes");
  }

  /// The second half: output = base + weight (input − base + dt L), with L the divergence and curl
  /// of `fluxes`. Any of the three states may be the same one. The result is not checked.
  void apply_fluxes(const FluxView<Real>& fluxes, const State& input, const State& base,
                    const State& output, double dt, double weight) {
    detail::require(std::isfinite(dt) && std::isfinite(weight),
                    "cannot apply fluxes with dt = ", dt, " and weight = ", weight);
    for (const State* state : {&input, &base, &output}) {
      require_usable(*state, 0);
      detail::require(state->grid.cell_box(1) == input.grid.cell_box(1) &&
                          state->scalars.size() == input.scalars.size(),
                      "the states of a stage differ in their cells or scalars");
    }
    require_applicable(input, fluxes);
    stepper_->team().apply({&input, &base, &output, nullptr, dt, weight}, fluxes);
  }

  /// A forward Euler update in place.
  void apply_fluxes(const FluxView<Real>& fluxes, const State& state, double dt) {
    apply_fluxes(fluxes, state, state, state, dt, 1);
  }

 private:
  [[nodiscard]] bool has_energy() const { return stepper_->kernels().gas.has_energy; }

  void require_usable(const State& state, Index layers) const {
    detail::require_complete(state, has_energy(), layers);
  }

  static void require_recordable(const State& state, const FluxView<Real>& fluxes) {
    for (const Components<Real>& face : fluxes.face) {
      detail::require(face.scalars.size() <= state.scalars.size(), "there are fluxes for ",
                      face.scalars.size(), " scalars, but the state has ", state.scalars.size());
    }
  }

  static void require_applicable(const State& state, const FluxView<Real>& fluxes) {
    constexpr std::array roles{"the x-flux of ", "the y-flux of ", "the z-flux of "};
    for (int axis = 0; axis < state.grid.dimensions(); ++axis) {
      detail::require(fluxes.face[axis].scalars.size() == state.scalars.size(), roles[axis],
                      "a scalar is missing");
      state.for_each_component([&](int n) {
        if (state.stagger(n) != Index3{}) return;
        detail::require_covers(fluxes.face[axis][n], state.grid.face_box(axis), roles[axis], n);
      });
    }
    for (int axis = 0; axis < 3; ++axis) {
      if (!state.grid.has_edges(axis)) continue;
      detail::require_covers(fluxes.edge[axis], state.grid.edge_box(axis), "the emf along ",
                             component::field(axis));
    }
  }

  std::unique_ptr<detail::TimeStepper<Lanes>> stepper_;
  bool checked_ = false;
};

}  // namespace uct
