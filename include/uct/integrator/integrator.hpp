#pragma once

#include <memory>
#include <uct/integrator/time_stepper.hpp>

namespace uct {

template <Precision Real, Number Lanes>
class ShearingBox;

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

  /// The Δt that the CFL condition and `max_dt` allow. It reads no ghosts, so it cannot know what
  /// a boundary is about to let in; `step_towards` does.
  [[nodiscard]] double stable_dt(const State& state, double time = 0) {
    require_usable(state, 0);
    return stepper_->stable_dt(state, time, "cannot start from this state");
  }

  /// Takes one step of exactly `dt`, or throws and leaves the interior of `state` as it was.
  StepReport step(const State& state, double time, double dt) {
    return attempt(state, time, dt, {}).report;
  }

  /// Takes one step, as long as is safe but not beyond `end`, and halves it if it fails. If even
  /// that does not help, it throws and leaves `clock.time` and the interior of `state` as they
  /// were.
  void step_towards(const State& state, Clock& clock, double end) {
    if (!checked_) check(state, clock.time);
    detail::step_towards(
        clock, end, [&] { return stable_dt(state, clock.time); },
        [&](double dt, detail::Caution caution) {
          return attempt(state, clock.time, dt, caution);
        });
  }

  /// Takes such steps from `time` to exactly `end`.
  Repairs advance(const State& state, double time, double end) {
    return detail::advance(*this, state, time, end);
  }

  /// The first half of a stage: fills `fluxes` from a state whose ghosts the caller has filled.
  void compute_fluxes(const State& state, const FluxView<Real>& fluxes) {
    require_usable(state, ghosts());
    require_recordable(state, fluxes);
    const bool healthy = stepper_->team().sweep({{&state}, {&fluxes, 1}}).input_is_healthy;
    if (stepper_->blocks().max(std::array{healthy ? 0.0 : 1.0})[0] > 0)
      stepper_->ladder().fail(state, state.grid.cell_box(ghosts()), "cannot compute fluxes");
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
  friend class ShearingBox<Real, Lanes>;

  detail::Attempt attempt(const State& state, double time, double dt, detail::Caution caution) {
    detail::require_step(time, dt);
    require_usable(state, ghosts());
    for (const FluxView<Real>& fluxes : options().recorded_fluxes)
      require_recordable(state, fluxes);
    if (!checked_) check(state, time);
    return stepper_->attempt(state, time, dt, caution);
  }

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
