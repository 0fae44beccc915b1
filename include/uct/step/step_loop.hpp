// The stages of a step pass the state through two registers of its size:
//
//   RK2   state ──→ A ──→ state          RK3   state ──→ A ──→ B ──→ state
//                     └─→ B                                      └─→ A
//
// The last stage works in place, and saves what it overwrites in the free register. From there a
// failed step is undone. Each stage is checked and repaired by the `Ladder` before the next begins.
#pragma once

#include <array>
#include <uct/grid/fields.hpp>
#include <uct/integrator/rotating_frame.hpp>
#include <uct/integrator/scheme.hpp>
#include <uct/physics/gravity/warnings.hpp>
#include <uct/physics/well_balanced.hpp>
#include <uct/step/flux_integrals.hpp>
#include <uct/step/stage.hpp>
#include <uct/step/step_limit.hpp>
#include <uct/step/warnings.hpp>

namespace uct::detail {

template <Number T>
class TimeStepper {
 public:
  using Real = RealOf<T>;
  using State = StateView<Real>;

  TimeStepper(const SchemeKernels<T>& kernels, Options<Real> options, RotatingFrame<Real> frame)
      : options_(checked(std::move(options))),
        frame_(std::move(frame)),
        gas_(kernels.point_gas),
        blocks_{options_.max_over_blocks},
        team_(kernels, {options_.energy_correction && kernels.gas.has_energy,
                        has_linear_scalars(options_.stepper, kernels.reconstructor.radius),
                        options_.mass_fractions}),
        ladder_(team_, gas_, blocks_,
                {options_.flux_correction, options_.pressure_repair, options_.floors,
                 options_.limits, options_.mass_fractions, bool(options_.potential)}),
        gravity_(options_.potential),
        diffusion_(options_.diffusion.make
                       ? options_.diffusion.make({gas_.if_admissible, blocks_.maximum,
                                                  team_.corrects_energy(), frame_.shear,
                                                  gas_.bulk_modulus})
                       : nullptr),
        limits_(options_, blocks_, team_, gravity_, diffusion_.get()),
        hydrostatic_(gas_, options_.potential),
        integrals_(options_.integrated_fluxes),
        warnings_(options_) {
    recorded_ = options_.recorded_fluxes;
    for (const auto& more : {integrals_.latest(), frame_.recorded})
      recorded_.insert(recorded_.end(), more.begin(), more.end());
    if (gravity_) recorded_.emplace_back();
  }

  TimeStepLimits<T>& limits() { return limits_; }
  Warnings<Real>& warnings() { return warnings_; }
  [[nodiscard]] const FluxIntegrals<Real>& integrals() const { return integrals_; }
  [[nodiscard]] const RotatingFrame<Real>& frame() const { return frame_; }
  Team<T>& team() { return team_; }
  Ladder<T>& ladder() { return ladder_; }
  [[nodiscard]] const AllBlocks& blocks() const { return blocks_; }
  [[nodiscard]] const RowKernels<T>& kernels() const { return team_.kernels(); }
  [[nodiscard]] const Options<Real>& options() const { return options_; }
  [[nodiscard]] const PointGas<Real>& gas() const { return gas_; }

  [[nodiscard]] AddedTerms<Real>* diffusion() const { return diffusion_.get(); }

  /// Δt over its limit of stability.
  [[nodiscard]] double safety(const Grid& grid) const {
    return std::min(1.0, limits_.cfl(grid) * grid.dimensions());
  }

  void fill_ghosts(const State& state, double time) {
    state.walls = {};
    options_.boundary(state, time);
    ground_narrow_sides(state);
    hydrostatic_.apply(state);
  }

  /// For stages, whose caller has filled the ghosts of `state`.
  void review_ghosts(const State& state) {
    if (gravity_ && !std::exchange(has_reviewed_ghosts_, true))
      review_weightless_ghosts(hydrostatic_, state, warnings_);
  }

  /// Room for a state like this one, which is free between steps.
  const State& spare_register(const State& state) {
    size_registers(state);
    return registers_[0];
  }

  double stable_dt(const State& state, double time, const char* context) {
    return limited_dt(ladder_.signal_rate(state, context), state, time);
  }

  [[gnu::cold]] void check(const State& state, double time) {
    ladder_.signal_rate(state, "invalid initial data");
    const InitialChecks<Real> checks(gas_, blocks_, state, options_.divergence_tolerance);
    checks.require_solenoidal(state, "invalid initial data");
    checks.require_representable();
    checks.require_sound_speed(state.grid);
    checks.require_whole(state, options_.mass_fractions);
    stable_dt(state, time, "invalid initial data");
    // A boundary may reset the outermost faces, which shows a field that is not periodic.
    const State& copy = spare_register(state);
    copy_interior<Real>(state, copy);
    copy.walls = {};
    options_.boundary(copy, time);
    checks.require_solenoidal(copy, "the initial field does not fit the boundaries");
    warnings_.review_whole_steps(options_, state.grid, kernels().gas.has_energy);
    warnings_.review_ends(state.grid);
    if (!gravity_) return;
    review_open_sides(hydrostatic_, copy, bool(options_.equilibrium), blocks_, warnings_);
    review_orbits(gas_, state, blocks_, warnings_);
  }

  /// The Δt that the gas beyond the boundaries allows, if that is below `dt`. It fills the ghosts.
  std::optional<double> shorter_for_inflow(const State& state, double time, double dt,
                                           Caution caution) {
    fill_ghosts(state, time);
    if (!caution.heeds_inflow) return {};
    const double rate =
        blocks_.max(std::array{limits_.inflow_rate(state, caution.first_open_axis)})[0];
    if (rate > 0 && limits_.cfl_dt(rate, state.grid) < dt) return limits_.cfl_dt(rate, state.grid);
    return {};
  }

  /// Returns `work(step)`, for a step in which diffusion acts alone.
  template <std::invocable<SplitStep<Real>> Work>
  decltype(auto) diffuse(const State& from, double time, double dt, double explicit_steps,
                         const Work& work) {
    const auto fill = [&](const State& of, double when) { fill_ghosts(of, when); };
    const auto apply = [&](const FluxView<Real>& fluxes, const State& input, const State& output,
                           const SplitUpdate& update) {
      team_.apply({&output, &output, &output, nullptr, update.dt, 1}, fluxes, update.first,
                  update.end);
      for (const FluxView<Real>& side : frame_.recorded) record_fluxes(from.grid, fluxes, side);
      const std::span latest =
          integrals_.latest().first(update.share == 0 ? 0 : integrals_.latest().size());
      for (const FluxView<Real>& each : latest) record_fluxes(from.grid, fluxes, each);
      if (frame_.match) frame_.match({input, output, time, update.dt}, latest);
      if (update.share != 0) integrals_.add(update.share);
    };
    return work({from, spare_register(from), time, dt, explicit_steps, fill, apply});
  }

  /// The second half of a stage, with gravity.
  void apply(const Update<Real>& update, const FluxView<Real>& fluxes) {
    if (!gravity_) {
      team_.apply(update, fluxes);
      return;
    }
    // The density goes last: gravity pulls on the input's, which may be the output's too.
    gravity_.prepare(update.input->grid);
    team_.apply(update, fluxes, 1);
    gravity_.add(team_, update.input->density, fluxes, *update.output, update.weight * update.dt);
    team_.apply(update, fluxes, 0, 1);
  }

  /// The ghosts of `state` are filled. Unless it is done, the interior is left as it was, on an
  /// exception too.
  Attempt attempt(const State& state, double time, double dt, Caution caution,
                  AddedTerms<Real>* terms = nullptr) {
    Poles(state.grid).require_whole();
    size_registers(state);
    prepare_forces(state.grid, time, dt);

    const std::span<const RungeKuttaStage> all = stages(options_.stepper);
    const State& free_register = registers_[(all.size() - 1) % 2];
    ladder_.start_step(state);
    Step step{state, time, dt, caution, terms};
    const State* input = &state;
    for (std::size_t n = 0; n + 1 < all.size(); ++n) {
      const State* output = &registers_[n % 2];
      if (!is_safe(run_stage(step, n, {input, &state, output}), step)) return {Attempt::too_long};
      input = output;
    }
    return last_stage(step, *input, free_register);
  }

 private:
  struct Step {
    const State& state;
    double time, dt;
    Caution caution;
    AddedTerms<Real>* terms;
    Repairs repairs{};
    bool written = false;  // the output of the stage at hand
  };

  void prepare_forces(const Grid& grid, double time, double dt) {
    if (gravity_) {
      gravity_.prepare(grid);
      if (kernels().gas.has_energy) recorded_.back() = gravity_.mass_fluxes();
    }
    if (options_.equilibrium && !equilibrium_.is_for(grid)) measure_equilibrium(grid, time, dt);
  }

  [[gnu::cold]] void measure_equilibrium(const Grid& grid, double time, double dt) {
    const Fields<Real> steady(grid, layout_);
    options_.equilibrium(steady);
    constexpr const char* context = "invalid equilibrium";
    ladder_.signal_rate(steady, context);
    InitialChecks<Real>(gas_, blocks_, steady, options_.divergence_tolerance)
        .require_solenoidal(steady, context);
    fill_ghosts(steady, time);
    equilibrium_.measure(team_, steady, dt,
                         [&](const FluxView<Real>& fluxes, const State& drift, double over) {
                           if (gravity_) gravity_.add(team_, steady.density, fluxes, drift, over);
                           if (frame_.add_forces) frame_.add_forces({steady, drift, time, over});
                         });
  }

  Verdict run_stage(Step& step, std::size_t n, Update<Real> update) {
    const std::span<const RungeKuttaStage> all = stages(options_.stepper);
    const bool last = n + 1 == all.size();
    const double time = step.time + all[n].time * step.dt;
    const double next_time = step.time + (last ? 1 : all[n + 1].time) * step.dt;
    const State& output = *update.output;
    update.dt = step.dt;
    update.weight = all[n].weight;

    const auto source = [&] {
      const double dt = update.weight * step.dt;
      if (gravity_) gravity_.add(team_, update.input->density, recorded_.back(), output, dt);
      if (options_.equilibrium) equilibrium_.cancel_drift(team_, output, dt);
      if (step.terms != nullptr) step.terms->add_source(output, dt);
      if (frame_.match)
        frame_.match({*update.input, output, time, dt},
                     std::span(recorded_).first(options_.recorded_fluxes.size() +
                                                integrals_.latest().size()));
      if (options_.source) options_.source({*update.input, output, time, dt});
    };
    const auto ghosts = [&] { fill_ghosts(output, next_time); };
    const auto inflow = [&] {
      return step.caution.watches_stages ? limits_.inflow_rate(output, step.caution.first_open_axis)
                                         : 0;
    };
    StageJob<Real> job{{update, recorded_}, {}, ghosts, {}};
    if (options_.equilibrium)
      job.sweep.flux_errors = &equilibrium_.start_stage(team_, *update.input);
    if (options_.source || options_.equilibrium || gravity_) job.add_source = source;
    if (step.terms != nullptr) {
      step.terms->prepare(*update.input);
      job.sweep.added_terms = step.terms;
    }
    if (!last) {
      job.inflow_rate = inflow;
      job.sweep.least_rate = 0.999 * highest_safe_rate(step);
    }

    // Only this share of what earlier stages added survives the weighting with the base.
    step.repairs.energy_added *= update.weight;
    step.repairs.mass_added *= update.weight;
    step.written = false;
    const Verdict verdict = ladder_.run(job, step.written, step.repairs);
    double share = step.dt;
    for (const RungeKuttaStage& later : all.subspan(n)) share *= later.weight;
    integrals_.add(share);
    return verdict;
  }

  Attempt last_stage(Step& step, const State& input, const State& free_register) {
    const State& state = step.state;
    // The energy correction reads the base's faces after they are updated, so it cannot work in
    // place.
    const bool in_place = !team_.corrects_energy();
    const State& output = in_place ? state : free_register;
    const auto undo = [&] {
      if (in_place && step.written) copy_interior(free_register, state);
    };
    try {
      const Verdict verdict =
          run_stage(step, stages(options_.stepper).size() - 1,
                    {&input, &state, &output, in_place ? &free_register : nullptr});
      if (step.caution.watches_stages && !verdict.scalars_in_bounds) {
        undo();
        return {Attempt::too_long};
      }
      // After a split step the state has yet to change, so its caller finds the next Δt.
      const bool is_split = diffusion_ && step.terms == nullptr;
      const double next_dt =
          is_split ? 0 : limited_dt(verdict.signal_rate, output, step.time + step.dt);
      if (!in_place) copy_interior(output, state);
      return {Attempt::done, {next_dt, step.repairs}};
    } catch (...) {
      undo();
      throw;
    }
  }

  /// Speeds grow a little in many steps, and by half in the first step of a shock tube. A step is
  /// given up when even half of it would be beyond the limit of stability.
  [[nodiscard]] double highest_safe_rate(const Step& step) const {
    const Grid& grid = step.state.grid;
    return 2 * std::max(1.0, limits_.cfl(grid) * grid.dimensions()) / step.dt;
  }

  [[nodiscard]] bool is_safe(const Verdict& verdict, const Step& step) const {
    return !step.caution.watches_stages ||
           (verdict.scalars_in_bounds && verdict.signal_rate <= highest_safe_rate(step));
  }

  double limited_dt(double signal_rate, const State& state, double time) {
    if (!std::exchange(has_reviewed_cfl_, true))
      warnings_.review_courant_number(options_, state.grid);
    return limits_.limited_dt(signal_rate, state, time, [&] {
      return diffuse(state, time, 1 / signal_rate, 0,
                     [&](const SplitStep<Real>& step) { return diffusion_->accurate_dt(step); });
    });
  }

  /// Blocks of one shape share the registers.
  void size_registers(const State& state) {
    const Layout layout{kernels().ghosts(), kernels().gas.has_energy,
                        static_cast<int>(state.scalars.size())};
    if (layout != layout_ || state.grid.cell_box(layout.ghosts) != registers_[1].density.box()) {
      registers_ = {};
      for (Fields<Real>& each : registers_) each = Fields<Real>(state.grid, layout);
      layout_ = layout;
    }
    for (Fields<Real>& each : registers_) each.grid = state.grid;
  }

  Options<Real> options_;
  RotatingFrame<Real> frame_;
  PointGas<Real> gas_;
  AllBlocks blocks_;
  Team<T> team_;
  Ladder<T> ladder_;
  Gravity<T> gravity_;
  Equilibrium<T> equilibrium_;
  std::unique_ptr<AddedTerms<Real>> diffusion_;
  TimeStepLimits<T> limits_;
  HydrostaticGhosts<Real> hydrostatic_;
  FluxIntegrals<Real> integrals_;
  Warnings<Real> warnings_;
  std::vector<FluxView<Real>> recorded_;  // under gravity, its mass fluxes come last
  Layout layout_;
  std::array<Fields<Real>, 2> registers_;
  bool has_reviewed_cfl_ = false, has_reviewed_ghosts_ = false;
};

}  // namespace uct::detail
