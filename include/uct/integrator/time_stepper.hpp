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
#include <uct/integrator/clock.hpp>
#include <uct/integrator/initial_checks.hpp>
#include <uct/integrator/scheme.hpp>
#include <uct/repair/ladder.hpp>
#include <uct/sweep/equilibrium.hpp>

namespace uct::detail {

template <Number T>
class TimeStepper {
 public:
  using Real = RealOf<T>;
  using State = StateView<Real>;

  TimeStepper(const SchemeKernels<T>& kernels, Options<Real> options, BackgroundShear shear)
      : options_(checked(std::move(options))),
        gas_(kernels.point_gas),
        blocks_{options_.max_over_blocks},
        team_(kernels, {options_.energy_correction && kernels.gas.has_energy,
                        has_linear_scalars(options_.stepper, kernels.reconstructor.radius),
                        options_.mass_fractions}),
        ladder_(team_, gas_, blocks_,
                {options_.flux_correction, options_.pressure_repair, options_.floors,
                 options_.limits, options_.mass_fractions, bool(options_.potential)}),
        gravity_(options_.potential) {
    if (options_.diffusion.make)
      diffusion_ = options_.diffusion.make(
          {gas_.if_admissible, blocks_.maximum, team_.corrects_energy(), shear});
  }

  Team<T>& team() { return team_; }
  Ladder<T>& ladder() { return ladder_; }
  [[nodiscard]] const AllBlocks& blocks() const { return blocks_; }
  [[nodiscard]] const RowKernels<T>& kernels() const { return team_.kernels(); }
  [[nodiscard]] const Options<Real>& options() const { return options_; }
  [[nodiscard]] const PointGas<Real>& gas() const { return gas_; }

  [[nodiscard]] AddedTerms<Real>* diffusion() const { return diffusion_.get(); }

  /// Δt over its limit of stability.
  [[nodiscard]] double safety(const Grid& grid) const {
    return std::min(1.0, cfl(grid) * grid.dimensions());
  }

  void fill_ghosts(const State& state, double time) const {
    state.walls = {};
    options_.boundary(state, time);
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
    stable_dt(state, time, "invalid initial data");
    const InitialChecks<Real> checks(gas_, blocks_, state, options_.divergence_tolerance);
    checks.require_solenoidal(state, "invalid initial data");
    checks.require_representable();
    checks.require_whole(state, options_.mass_fractions);
    // A boundary may reset the outermost faces, which shows a field that is not periodic.
    size_registers(state);
    copy_interior<Real>(state, registers_[0]);
    fill_ghosts(registers_[0], time);
    checks.require_solenoidal(registers_[0], "the initial field does not fit the boundaries");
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

  /// Unless it is done, the interior of `state` is left as it was, on an exception too.
  Attempt attempt(const State& state, double time, double dt, Caution caution,
                  AddedTerms<Real>* terms = nullptr) {
    Poles(state.grid).require_whole();
    size_registers(state);
    prepare_forces(state.grid, time);
    fill_ghosts(state, time);
    if (caution.heeds_inflow) {
      const double rate = blocks_.max(std::array{inflow_rate(state, caution)})[0];
      if (rate > 0 && cfl_dt(rate, state.grid) < dt)
        return {Attempt::inflow_is_faster, {cfl_dt(rate, state.grid)}};
    }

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

  void prepare_forces(const Grid& grid, double time) {
    if (gravity_) {
      gravity_.prepare(grid);
      recorded_ = options_.recorded_fluxes;
      recorded_.push_back(kernels().gas.has_energy ? gravity_.mass_fluxes() : FluxView<Real>{});
    }
    if (options_.equilibrium && !equilibrium_.is_for(grid)) measure_equilibrium(grid, time);
  }

  [[gnu::cold]] void measure_equilibrium(const Grid& grid, double time) {
    const Fields<Real> steady(grid, layout_);
    options_.equilibrium(steady);
    constexpr const char* context = "invalid equilibrium";
    ladder_.signal_rate(steady, context);
    InitialChecks<Real>(gas_, blocks_, steady, options_.divergence_tolerance)
        .require_solenoidal(steady, context);
    fill_ghosts(steady, time);
    equilibrium_.measure(team_, gravity_, steady);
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
      if (options_.source) options_.source({*update.input, output, time, dt});
    };
    const auto ghosts = [&] { fill_ghosts(output, next_time); };
    const auto inflow = [&] { return inflow_rate(output, step.caution); };
    StageJob<Real> job{{update, gravity_ ? recorded_ : options_.recorded_fluxes}, {}, ghosts, {}};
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
    return ladder_.run(job, step.written, step.repairs);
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
      const double next_dt = limited_dt(verdict.signal_rate, output, step.time + step.dt);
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
    return 2 * std::max(1.0, cfl(grid) * grid.dimensions()) / step.dt;
  }

  [[nodiscard]] bool is_safe(const Verdict& verdict, const Step& step) const {
    return !step.caution.watches_stages ||
           (verdict.scalars_in_bounds && verdict.signal_rate <= highest_safe_rate(step));
  }

  /// The signal rate in the ghosts that touch the sides of the domain.
  double inflow_rate(const State& state, Caution caution) {
    const Grid& grid = state.grid;
    const auto* standard = options_.boundary.template target<Boundaries>();
    double rate = 0;
    for (int axis = caution.first_open_axis; caution.watches_stages && axis < grid.dimensions();
         ++axis) {
      if (standard != nullptr && (*standard)[axis].low == Boundary::periodic) continue;
      for (const Index at : {Index{-1}, grid.cells()[axis]}) {
        const Index global = at + grid.offset()[axis];
        if (global >= 0 && global < grid.domain_cells()[axis]) continue;
        rate =
            std::max(rate, team_.survey(state, grid.cell_box().slab(axis, at, at + 1)).signal_rate);
      }
    }
    return rate;
  }

  [[nodiscard]] double cfl(const Grid& grid) const {
    return options_.cfl.value_or(default_cfl(grid.dimensions()));
  }

  [[nodiscard]] double cfl_dt(double signal_rate, const Grid& grid) const {
    if (!is_positive(signal_rate)) throw std::range_error(out_of_range<Real>);
    return cfl(grid) * grid.dimensions() / signal_rate;
  }

  /// With the limits of gravity and diffusion, and the user's own.
  double limited_dt(double signal_rate, const State& state, double time) {
    const Grid& grid = state.grid;
    if (!std::exchange(has_warned_, true) && grid.offset() == Index3{})
      warn_if_unstable(options_, grid.dimensions());
    if (gravity_) {
      gravity_.prepare(grid);
      signal_rate = std::max(signal_rate, blocks_.max(std::array{gravity_.fall_rate()})[0]);
    }
    if (diffusion_ && diffusion_->stepping() != DiffusionStepping::rkl2) {
      const double rate = diffusion_->rate(state);
      if (diffusion_->stepping() == DiffusionStepping::explicit_stages || rate <= 2 * signal_rate)
        signal_rate += rate;
    }
    const double dt = cfl_dt(signal_rate, grid);
    if (!options_.max_dt) return dt;
    const double own = options_.max_dt(state, time);
    const double least = -blocks_.max(std::array{is_nan(own) ? 0 : -own})[0];
    require(least > 0, "max_dt must return a positive time step, not ", own > 0 ? least : own);
    return std::min(dt, least);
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
  PointGas<Real> gas_;
  AllBlocks blocks_;
  Team<T> team_;
  Ladder<T> ladder_;
  Gravity<T> gravity_;
  Equilibrium<T> equilibrium_;
  std::unique_ptr<AddedTerms<Real>> diffusion_;
  std::vector<FluxView<Real>> recorded_;  // under gravity: the user's, then its mass fluxes
  Layout layout_;
  std::array<Fields<Real>, 2> registers_;
  bool has_warned_ = false;
};

}  // namespace uct::detail
