#pragma once

#include <memory>
#include <uct/grid/primitive_view.hpp>
#include <uct/integrator/scheme.hpp>
#include <uct/physics/gravity/gravity.hpp>
#include <uct/physics/user_functions.hpp>
#include <uct/physics/well_balanced.hpp>
#include <uct/reconstruction/constant.hpp>
#include <uct/step/step_loop.hpp>
#include <uct/sweep/cpu_backend.hpp>

namespace uct {

namespace detail {

/// Terms that a front of the library adds. They come before the user's, and are not among them.
template <Precision Real>
struct BuiltInTerms {
  std::vector<std::shared_ptr<Physics<Real>>> terms;
};

}  // namespace detail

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

  /// With the default options. A program that gives none compiles no gravity, well-balancing or
  /// boundaries other than periodic ones.
  template <EquationOfState Eos>
  explicit Integrator(const Scheme<Eos, Real, Lanes>& scheme) {
    assemble(scheme.kernels(), {.boundary = detail::PeriodicBoundaries{}});
  }

  template <EquationOfState Eos>
  explicit Integrator(const Scheme<Eos, Real, Lanes>& scheme, Options<Real> options,
                      const detail::BuiltInTerms<Real>& built_in = {}) {
    detail::require_sound(options);
    assemble(scheme.kernels(), std::move(options));
    add_optional_parts(built_in);
  }

  /// The layers of ghosts that a state needs.
  [[nodiscard]] int ghosts() const { return loop_->run.ghosts(); }
  [[nodiscard]] const Options<Real>& options() const { return loop_->run.options; }

  [[nodiscard]] Fields<Real> make_fields(const Grid& grid, int scalars = 0) const {
    return {grid, {ghosts(), backend_->has_energy, scalars}};
  }

  /// Throws UnphysicalState for NaN, density or pressure at or below zero, or div B ≠ 0. The first
  /// step of each state does this by itself, and so does a run that does not go on from the last.
  [[gnu::noinline]] void check(const State& state, double time = 0) {
    loop_->on(state).check(time);
  }

  /// The Δt that the CFL condition and every term allow. It reads none of the state's ghosts, so it
  /// cannot know what a boundary is about to let in; `step_towards` does.
  [[nodiscard, gnu::noinline]] double stable_dt(const State& state, double time = 0) {
    loop_->run.enter(state, 0);
    return loop_->stable_dt(time);
  }

  /// Takes one step of exactly `dt`, or throws and leaves the interior of `state` as it was.
  [[gnu::noinline]] StepReport step(const State& state, double time, double dt) {
    return loop_->on(state).step(time, dt);
  }

  /// Takes one step, as long as is safe but not beyond `end`, and halves it if it fails. If even
  /// that does not help, it throws and leaves `clock.time` and the interior of `state` as they
  /// were.
  [[gnu::noinline]] void step_towards(const State& state, Clock& clock, double end) {
    loop_->on(state).step_towards(clock, end);
  }

  /// Takes such steps from `time` to exactly `end`, or throws a StalledRun.
  [[gnu::noinline]] Repairs advance(const State& state, double time, double end) {
    return loop_->on(state).advance(time, end);
  }

  /// The same five for the blocks of a mesh.
  [[gnu::noinline]] void check(const Mesh<Real>& mesh, double time = 0) {
    loop_->on(mesh).check(time);
  }
  [[nodiscard, gnu::noinline]] double stable_dt(const Mesh<Real>& mesh, double time = 0) {
    return loop_->on(mesh).stable_dt(time);
  }
  [[gnu::noinline]] StepReport step(const Mesh<Real>& mesh, double time, double dt) {
    return loop_->on(mesh).step(time, dt);
  }
  [[gnu::noinline]] void step_towards(const Mesh<Real>& mesh, Clock& clock, double end) {
    loop_->on(mesh).step_towards(clock, end);
  }
  [[gnu::noinline]] Repairs advance(const Mesh<Real>& mesh, double time, double end) {
    return loop_->on(mesh).advance(time, end);
  }

  /// Fills the ghosts as whole steps do: by `options().boundary`, and under gravity with the
  /// pressure that bears the weight of the gas at an outflow boundary.
  [[gnu::noinline]] void fill_ghosts(const State& state, double time = 0) {
    loop_->run.enter(state, 0);
    loop_->run.fill_ghosts(loop_->run.solution, time);
  }

  /// The first half of a stage: fills `fluxes` from a state whose ghosts the caller has filled.
  [[gnu::noinline]] void compute_fluxes(const State& state, const FluxView<Real>& fluxes) {
    detail::require_no_predictor(options().stepper);
    sweep({{&state}, &fluxes});
  }

  /// The same at first order, for the predictor of `Stepper::vl2`.
  [[gnu::noinline]] void compute_first_order_fluxes(const State& state,
                                                    const FluxView<Real>& fluxes) {
    detail::require(has_first_order_stage(),
                    "compute_first_order_fluxes needs options.stepper to be vl2");
    sweep({.update = {&state}, .fluxes = &fluxes, .pass = detail::Pass::first_order});
  }

  /// For `Stepper::hancock`: the fluxes in the middle of a step of `dt`, which serve all of it.
  [[gnu::noinline]] void compute_fluxes(const State& state, const FluxView<Real>& fluxes,
                                        double dt) {
    detail::require_predictor(options().stepper, dt);
    sweep(
        {.update = {.input = &state, .dt = dt}, .fluxes = &fluxes, .pass = detail::Pass::hancock});
  }

  /// The same in two calls, for a caller with sources of its own. This one sets the interior of
  /// `half` to `state` after half a step of `dt`. Add your sources for that time, and fill its
  /// ghosts.
  [[gnu::noinline]] void predict(const State& state, const State& half, double dt) {
    detail::require_predictor(options().stepper, dt);
    detail::require_half_step(state, half, backend_->has_energy, 0);
    sweep({.update = {.input = &state, .dt = dt / 2},
           .pass = detail::Pass::predictor,
           .half = &half});
  }

  /// Then this gives the fluxes. `state` must still have its ghosts.
  [[gnu::noinline]] void compute_fluxes(const State& state, const State& half,
                                        const FluxView<Real>& fluxes, double dt) {
    detail::require_predictor(options().stepper, dt);
    loop_->run.require_usable(state, backend_->ghosts);
    detail::require_half_step(state, half, backend_->has_energy, backend_->ghosts);
    sweep({.update = {.input = &half, .dt = dt},
           .fluxes = &fluxes,
           .pass = detail::Pass::corrector,
           .fallback_state = &state});
  }

  /// Three of those, from the caller's own primitives.
  void compute_fluxes(const PrimitiveView<Real>& primitives, const FluxView<Real>& fluxes) {
    compute_fluxes(detail::as_state(primitives), fluxes);
  }
  void compute_first_order_fluxes(const PrimitiveView<Real>& primitives,
                                  const FluxView<Real>& fluxes) {
    compute_first_order_fluxes(detail::as_state(primitives), fluxes);
  }
  void compute_fluxes(const PrimitiveView<Real>& primitives, const FluxView<Real>& fluxes,
                      double dt) {
    compute_fluxes(detail::as_state(primitives), fluxes, dt);
  }

  /// Between the halves: sets `marks` to 1 in each cell that `apply_fluxes` with these arguments
  /// would leave unphysical. Start each stage with zeros in them.
  [[gnu::noinline]] MarkCounts mark_failing_cells(const FluxView<Real>& fluxes, const State& input,
                                                  const State& base, double dt, double weight,
                                                  const View<Real>& marks) {
    return mark_failing_cells({&input, &base, nullptr, dt, weight}, fluxes, marks);
  }

  /// The same for the `apply_fluxes` that has no weight.
  [[gnu::noinline]] MarkCounts mark_failing_cells(const FluxView<Real>& fluxes, const State& input,
                                                  const State& base, double dt,
                                                  const View<Real>& marks) {
    return mark_failing_cells({&input, &base, nullptr, dt, 1, &base}, fluxes, marks);
  }

  /// Makes first order every face and edge of a marked cell. Those on the block's border are left
  /// alone, unless `marks` has a layer of ghosts there, filled with the next block's.
  [[gnu::noinline]] void correct_fluxes(const State& state, const View<Real>& marks,
                                        const FluxView<Real>& fluxes) {
    loop_->run.require_usable(state, 1);
    start_stage(state);
    detail::correct_fluxes<const detail::PointGas<Real>&>(detail::OnAllThreads{}, *backend_->gas,
                                                          state, marks, fluxes);
  }

  void correct_fluxes(const PrimitiveView<Real>& primitives, const View<Real>& marks,
                      const FluxView<Real>& fluxes) {
    correct_fluxes(detail::as_state(primitives), marks, fluxes);
  }

  /// The second half: output = base + weight (input − base + dt L), with L the divergence and curl
  /// of `fluxes`, and gravity. Any of the three states may be the same one. The result is not
  /// checked.
  [[gnu::noinline]] void apply_fluxes(const FluxView<Real>& fluxes, const State& input,
                                      const State& base, const State& output, double dt,
                                      double weight) {
    apply({&input, &base, &output, dt, weight}, fluxes);
  }

  /// output = base + dt L, where `input` is the half step that the fluxes came from.
  [[gnu::noinline]] void apply_fluxes(const FluxView<Real>& fluxes, const State& input,
                                      const State& base, const State& output, double dt) {
    apply({&input, &base, &output, dt, 1, &base}, fluxes);
  }

  /// A forward Euler update in place.
  void apply_fluxes(const FluxView<Real>& fluxes, const State& state, double dt) {
    apply_fluxes(fluxes, state, state, state, dt, 1);
  }

  /// Brings a state within `options().limits`, as whole steps do after each stage. Cells with no
  /// density, or that are not finite, are left alone.
  [[gnu::noinline]] Repairs apply_limits(const State& state) {
    loop_->run.enter(state, 0);
    return loop_->run.apply_limits(loop_->run.solution);
  }

 private:
  [[gnu::noinline, gnu::cold]] void assemble(detail::RowKernels<Lanes> kernels,
                                             Options<Real>&& options) {
    detail::require_suits(options.stepper, bool(kernels.reconstructor.forecast));
    kernels.predicts = options.stepper == Stepper::hancock;
    const detail::Treatment treatment{
        options.energy_correction && kernels.gas.has_energy,
        detail::has_linear_scalars(options.stepper, options.stage_rules,
                                   kernels.reconstructor.radius),
        options.mass_fractions};
    backend_ = &parts_.template add<detail::CpuBackend<Lanes>>(kernels, treatment,
                                                               options.flux_correction);
    loop_ = &parts_.template add<detail::StepLoop<Real>>(std::move(options), *backend_);
  }

  /// The order of the terms is that of their sources, which fixes the rounding.
  [[gnu::noinline, gnu::cold]] void add_optional_parts(const detail::BuiltInTerms<Real>& built_in) {
    detail::Run<Real>& run = loop_->run;
    if (options().potential) {
      run.physics.push_back(std::make_shared<detail::Gravity<Real>>(run));
      gravity_ = static_cast<detail::Gravity<Real>*>(run.physics.back().get());
    }
    if (options().equilibrium)
      run.physics.push_back(std::make_shared<detail::WellBalanced<Real>>(run));
    if (const auto& [make, shear] = options().diffusion; make)
      run.physics.push_back(make(run, shear));
    run.physics.insert(run.physics.end(), built_in.terms.begin(), built_in.terms.end());
    detail::add_user_terms(options(), run.physics);
    if (has_first_order_stage())
      backend_->use_for_first_order(detail::kernels_of<Lanes>(Constant{}));
  }

  [[nodiscard]] bool has_first_order_stage() const {
    return options().stepper == Stepper::vl2 ||
           std::ranges::any_of(options().stage_rules, &StageRule::first_order);
  }

  void sweep(detail::SweepJob<Real> job) {
    detail::Run<Real>& run = loop_->run;
    const State& state = *job.update.input;
    run.enter(state, backend_->ghosts);
    detail::require(
        !options().diffusion.make,
        "options.diffusion is for whole steps: between the halves of a stage, use DiffusiveFluxes");
    if (job.fluxes != nullptr) detail::require_recordable(state, *job.fluxes);
    start_stage(state);
    Physics<Real>* const gravity = gravity_;
    if (gravity != nullptr && options().stepper == Stepper::hancock) {
      gravity->prepare(run.solution, 0, job.update.dt);
      job.physics = {&gravity, 1};
    }
    if (!run.blocks.any(!backend_->sweep(job).input_is_admissible)) return;
    const std::array states{job.reconstructed(), state};
    run.fail({states}, backend_->ghosts, "cannot compute fluxes");
  }

  void apply(const detail::Update<Real>& update, const FluxView<Real>& fluxes) {
    detail::require_applicable(update, fluxes, backend_->has_energy);
    review_stages(update.input->grid);
    gravity_ == nullptr ? backend_->apply(update, fluxes, 0, INT_MAX)
                        : gravity_->apply(update, fluxes);
  }

  MarkCounts mark_failing_cells(detail::Update<Real> update, const FluxView<Real>& fluxes,
                                const View<Real>& marks) {
    const Grid& grid = update.input->grid;
    loop_->run.enter(*update.input, 0);
    const detail::MarkView<Real> marked(marks, grid);
    const detail::Register<Real> trial = loop_->run.borrow();
    update.output = &trial->front();
    apply(update, fluxes);
    MarkCounts counts;
    std::mutex mutex;
    backend_->team().survey(trial->front(), grid.cell_box(), [&](Index3 cell) {
      const std::scoped_lock lock(mutex);
      ++counts.failing;
      if (std::exchange(marked(cell), 1) == 0) ++counts.fresh;
    });
    return counts;
  }

  /// Where the caller has filled the ghosts itself, the options say which boundaries are walls.
  void start_stage(const State& state) {
    review_stages(state.grid);
    if (gravity_ != nullptr && !std::exchange(has_reviewed_ghosts_, true))
      gravity_->review_ghosts(state);
    if (!state.walls.is_blank()) return;
    if (const Boundaries* sides = detail::built_in_boundaries(options()))
      return sides->mark_walls(state);
    if (detail::has_default_boundary(options())) detail::ground_narrow_sides(state);
  }

  void review_stages(const Grid& grid) {
    if (!std::exchange(has_staged_, true)) loop_->run.warnings.review_stages(options(), grid);
  }

  detail::Pool<void> parts_;
  detail::StepLoop<Real>* loop_ = nullptr;
  detail::CpuBackend<Lanes>* backend_ = nullptr;
  detail::Gravity<Real>* gravity_ = nullptr;
  bool has_staged_ = false, has_reviewed_ghosts_ = false;
};

}  // namespace uct
