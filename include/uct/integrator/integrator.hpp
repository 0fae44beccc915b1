#pragma once

#include <memory>
#include <uct/grid/primitive_view.hpp>
#include <uct/integrator/split_steps.hpp>
#include <uct/integrator/whole_steps.hpp>
#include <uct/repair/flux_correction.hpp>

namespace uct {

template <Precision Real, Number Lanes>
class ShearingBox;

struct MarkCounts {
  std::int64_t failing = 0;  // cells that the update would leave unphysical
  std::int64_t fresh = 0;    // those of them that had no mark yet
};

/// Advances states with a `Scheme`. It owns scratch space, so give each calling thread its own.
/// Its entry points are never inlined, so that `extern template` spares a file their code.
template <Precision Real = double, Number Lanes = NativeLanes<Real>>
class Integrator {
 public:
  using State = StateView<Real>;

  template <EquationOfState Eos>
  explicit Integrator(const Scheme<Eos, Real, Lanes>& scheme, Options<Real> options = {})
      : Integrator(scheme.kernels(), std::move(options), {}) {}

  /// The layers of ghosts that a state needs.
  [[nodiscard]] int ghosts() const { return stepper_->kernels().ghosts(); }
  [[nodiscard]] const Options<Real>& options() const { return stepper_->options(); }

  [[nodiscard]] Fields<Real> make_fields(const Grid& grid, int scalars = 0) const {
    return {grid, {ghosts(), has_energy(), scalars}};
  }

  /// Throws UnphysicalState for NaN, density or pressure at or below zero, or div B ≠ 0. The first
  /// step of each state does this by itself, and so does a run that does not go on from the last.
  [[gnu::noinline]] void check(const State& state, double time = 0) {
    require_usable(state, ghosts());
    stepper_->check(state, time);
    steps_.note_checked(state, time);
  }

  /// The Δt that the CFL condition, gravity, diffusion and `max_dt` allow. It reads none of the
  /// state's ghosts, so it cannot know what a boundary is about to let in; `step_towards` does.
  [[nodiscard, gnu::noinline]] double stable_dt(const State& state, double time = 0) {
    require_usable(state, 0);
    return stepper_->stable_dt(state, time, "cannot start from this state");
  }

  /// Takes one step of exactly `dt`, or throws and leaves the interior of `state` as it was.
  [[gnu::noinline]] StepReport step(const State& state, double time, double dt) {
    return steps_.step(*this, state, time, dt);
  }

  /// Takes one step, as long as is safe but not beyond `end`, and halves it if it fails. If even
  /// that does not help, it throws and leaves `clock.time` and the interior of `state` as they
  /// were.
  [[gnu::noinline]] void step_towards(const State& state, Clock& clock, double end) {
    steps_.step_towards(*this, state, clock, end);
  }

  /// Takes such steps from `time` to exactly `end`, or throws a StalledRun.
  [[gnu::noinline]] Repairs advance(const State& state, double time, double end) {
    return steps_.advance(*this, state, time, end);
  }

  /// Fills the ghosts as whole steps do: by `options().boundary`, and under gravity with the
  /// pressure that bears the weight of the gas at an outflow boundary.
  [[gnu::noinline]] void fill_ghosts(const State& state, double time = 0) {
    require_usable(state, 0);
    stepper_->fill_ghosts(state, time);
  }

  /// The first half of a stage: fills `fluxes` from a state whose ghosts the caller has filled.
  [[gnu::noinline]] void compute_fluxes(const State& state, const FluxView<Real>& fluxes) {
    require_usable(state, ghosts());
    detail::require(
        !options().diffusion.make,
        "options.diffusion is for whole steps: between the halves of a stage, use DiffusiveFluxes");
    detail::require_recordable(state, fluxes);
    start_stage(state);
    const bool healthy = stepper_->team().sweep({{&state}, {&fluxes, 1}}).input_is_healthy;
    if (stepper_->blocks().max(std::array{healthy ? 0.0 : 1.0})[0] > 0)
      stepper_->ladder().fail(state, state.grid.cell_box(ghosts()), "cannot compute fluxes");
  }

  /// The same, from the host's own primitives.
  void compute_fluxes(const PrimitiveView<Real>& primitives, const FluxView<Real>& fluxes) {
    compute_fluxes(detail::stand_in(primitives), fluxes);
  }

  /// Between the halves: sets `marks` to 1 in each cell that `apply_fluxes` with these arguments
  /// would leave unphysical. Start each stage with zeros in them.
  [[gnu::noinline]] MarkCounts mark_failing_cells(const FluxView<Real>& fluxes, const State& input,
                                                  const State& base, double dt, double weight,
                                                  const View<Real>& marks) {
    require_usable(input, 0);
    const detail::HostMarks<Real> marked(marks, input.grid);
    const State& trial = stepper_->spare_register(input);
    apply_fluxes(fluxes, input, base, trial, dt, weight);
    MarkCounts counts;
    std::mutex mutex;
    stepper_->team().survey(trial, trial.grid.cell_box(), [&](Index3 cell) {
      const std::scoped_lock lock(mutex);
      ++counts.failing;
      if (std::exchange(marked(cell), 1) == 0) ++counts.fresh;
    });
    return counts;
  }

  /// Makes first order every face and edge of a marked cell. Those on the block's border are left
  /// alone, unless `marks` has a layer of ghosts there, filled with the next block's.
  [[gnu::noinline]] void correct_fluxes(const State& state, const View<Real>& marks,
                                        const FluxView<Real>& fluxes) {
    require_usable(state, 1);
    start_stage(state);
    detail::correct_fluxes(detail::OnAllThreads{}, FirstOrder{stepper_->gas(), state}, state, marks,
                           fluxes);
  }

  void correct_fluxes(const PrimitiveView<Real>& primitives, const View<Real>& marks,
                      const FluxView<Real>& fluxes) {
    correct_fluxes(detail::stand_in(primitives), marks, fluxes);
  }

  /// The second half: output = base + weight (input − base + dt L), with L the divergence and curl
  /// of `fluxes`, and gravity. Any of the three states may be the same one. The result is not
  /// checked.
  [[gnu::noinline]] void apply_fluxes(const FluxView<Real>& fluxes, const State& input,
                                      const State& base, const State& output, double dt,
                                      double weight) {
    const detail::Update<Real> update{&input, &base, &output, nullptr, dt, weight};
    detail::require_applicable(update, fluxes, has_energy());
    review_stages(input.grid);
    stepper_->apply(update, fluxes);
  }

  /// Brings a state within `options().limits`, as whole steps do after each stage. Cells with no
  /// density, or that are not finite, are left alone.
  [[gnu::noinline]] Repairs apply_limits(const State& state) {
    require_usable(state, 0);
    return stepper_->ladder().limit(state);
  }

  /// A forward Euler update in place.
  void apply_fluxes(const FluxView<Real>& fluxes, const State& state, double dt) {
    apply_fluxes(fluxes, state, state, state, dt, 1);
  }

 private:
  friend class ShearingBox<Real, Lanes>;
  friend class detail::WholeSteps<Real>;

  [[gnu::noinline]] Integrator(const detail::SchemeKernels<Lanes>& kernels, Options<Real> options,
                               detail::RotatingFrame<Real> frame)
      : stepper_(std::make_unique<detail::TimeStepper<Lanes>>(kernels, std::move(options),
                                                              std::move(frame))) {}

  detail::TimeStepper<Lanes>& stepper() { return *stepper_; }

  [[gnu::noinline]] detail::Attempt attempt(const State& state, double time, double dt,
                                            detail::Caution caution) {
    require_usable(state, ghosts());
    for (const auto* views : {&options().recorded_fluxes, &options().integrated_fluxes}) {
      for (const FluxView<Real>& fluxes : *views) detail::require_recordable(state, fluxes);
    }
    if (const auto shorter = stepper_->shorter_for_inflow(state, time, dt, caution))
      return {detail::Attempt::inflow_is_faster, {*shorter}};
    if (stepper_->diffusion() == nullptr) return stepper_->attempt(state, time, dt, caution);
    return detail::attempt_with_diffusion(*stepper_, state, time, dt, caution);
  }

  [[noreturn, gnu::noinline]] void give_up(const State& state, double time, double dt, double end,
                                           int first_open_axis = 0) {
    stepper_->fill_ghosts(state, time);
    stepper_->limits().give_up(state, first_open_axis, time, dt, end);
  }

  /// Where the caller has filled the ghosts itself, the options say which sides are walls.
  void start_stage(const State& state) {
    review_stages(state.grid);
    stepper_->review_ghosts(state);
    const auto* sides = options().boundary.template target<Boundaries>();
    if (sides != nullptr && state.walls.is_blank()) sides->mark_walls(state);
  }

  void review_stages(const Grid& grid) {
    if (!std::exchange(has_staged_, true)) stepper_->warnings().review_stages(options(), grid);
  }

  [[nodiscard]] bool has_energy() const { return stepper_->kernels().gas.has_energy; }

  void require_usable(const State& state, Index layers) const {
    detail::require_complete(state, has_energy(), layers);
    detail::require(state.grid.is_uniform() || !options().energy_correction,
                    "the energy correction needs a uniform Cartesian grid");
    detail::require(options().mass_fractions <= std::ssize(state.scalars), "there are ",
                    options().mass_fractions, " mass fractions, but the state has ",
                    state.scalars.size(), " scalars");
  }

  /// For `detail::correct_fluxes`.
  struct FirstOrder {
    const detail::PointGas<Real>& gas;
    const State& state;

    [[nodiscard]] Flux<Real> flux(int axis, Index3 face) const {
      return gas.first_order_flux(state, axis, face);
    }
    [[nodiscard]] Real emf(int axis, Index3 edge) const {
      return gas.first_order_emf(state, axis, edge);
    }
  };

  std::unique_ptr<detail::TimeStepper<Lanes>> stepper_;
  detail::WholeSteps<Real> steps_;
  bool has_staged_ = false;
};

}  // namespace uct
