// A step is first tried at full speed, in the hope that no cell goes wrong. If one does, the state
// is put back and the step is taken again with care. A healthy step has the same bits either way.
#pragma once

#include <array>
#include <atomic>
#include <uct/grid/diagnostics.hpp>
#include <uct/grid/fields.hpp>
#include <uct/repair/floors.hpp>
#include <uct/sweep/team.hpp>

namespace uct::detail {

template <Number T>
class TimeStepper {
 public:
  using Real = RealOf<T>;
  using State = StateView<Real>;

  TimeStepper(const RowKernels<T>& kernels, Options<Real> options)
      : team_(kernels, options.energy_correction && kernels.gas.has_energy),
        options_(checked(std::move(options))) {}

  Team<T>& team() { return team_; }
  [[nodiscard]] const RowKernels<T>& kernels() const { return team_.kernels(); }
  [[nodiscard]] const Options<Real>& options() const { return options_; }

  double stable_dt(const State& state, const char* context) {
    const Survey survey = over_blocks(team_.survey(state));
    if (!survey.healthy) fail(state, state.grid.cell_box(), context);
    return dt_of(survey, state.grid);
  }

  void check(const State& state, double time) {
    stable_dt(state, "invalid initial data");
    check_divergence(state, "invalid initial data");
    require_representable(kernels().gas, state, options_);
    // A boundary may reset the outermost faces, which shows a field that is not periodic.
    prepare(state);
    copy_interior<Real>(state, registers_[0]);
    options_.boundary(registers_[0], time);
    check_divergence(registers_[0], "the initial field does not fit the boundaries");
  }

  StepReport step(const State& state, double time, double dt) {
    prepare(state);
    if (!expect_trouble_ && !team_.corrects_energy()) {
      if (const std::optional<StepReport> report = hopeful_step(state, time, dt)) return *report;
    }
    return careful_step(state, time, dt);
  }

  /// Throws for the first faulty cell of `box`, on every block.
  [[noreturn]] void fail(const State& state, const Box& box, const std::string& context) {
    FirstCell first;
    team_.find_faults(state, box, [&](Index3 cell) { first.offer(cell); });
    std::optional<Fault> fault;
    if (const std::optional<Index3> cell = first.get())
      fault = diagnose(kernels().gas, state, *cell);
    throw_first_fault(options_, state.grid, fault, context);
  }

  [[nodiscard]] Survey over_blocks(Survey survey) const {
    const auto [faulty, rate] = max_over_blocks({survey.healthy ? 0.0 : 1.0, survey.signal_rate});
    return {faulty == 0, rate};
  }

 private:
  /// Each pass of flux correction can trouble new neighbours. Beyond this, Δt is simply too large.
  static constexpr int max_correction_passes = 16;

  /// Each stage checks the one before it as it reads, and the last writes the state in place.
  std::optional<StepReport> hopeful_step(const State& state, double time, double dt) {
    const std::span<const RungeKuttaStage> all = stages(options_.stepper);
    const State& backup = registers_[(all.size() - 1) % 2];
    const State* input = &state;
    bool healthy = true;
    bool overwritten = false;
    try {
      for (std::size_t n = 0; n < all.size(); ++n) {
        const bool last = n + 1 == all.size();
        const State* output = last ? &state : &registers_[n % 2];
        const Update<Real> update{input, &state,       output, last ? &backup : nullptr,
                                  dt,    all[n].weight};
        options_.boundary(*input, time + all[n].time * dt);
        healthy &= team_.sweep({update, options_.recorded_fluxes});
        overwritten = last;
        add_source(update, time + all[n].time * dt);
        input = output;
      }
      Survey survey = team_.survey(state);
      survey.healthy &= healthy;
      survey = over_blocks(survey);
      if (survey.healthy) return StepReport{dt_of(survey, state.grid)};
    } catch (...) {
      if (overwritten) copy_interior(backup, state);
      throw;
    }
    copy_interior(backup, state);
    return std::nullopt;
  }

  /// Each stage is checked and repaired before the next, and the state is written only at the end.
  StepReport careful_step(const State& state, double time, double dt) {
    const std::span<const RungeKuttaStage> all = stages(options_.stepper);
    const State* input = &state;
    StepReport report;
    expect_trouble_ = false;
    options_.boundary(state, time);
    for (std::size_t n = 0; n < all.size(); ++n) {
      const Update<Real> update{input, &state, &registers_[n % 2], nullptr, dt, all[n].weight};
      const double end_time = time + (n + 1 == all.size() ? 1 : all[n + 1].time) * dt;
      report.repairs += careful_stage(update, time + all[n].time * dt, end_time);
      input = update.output;
    }
    report.stable_dt = stable_dt(*input, step_failed);
    copy_interior(*input, state);
    return report;
  }

  Repairs careful_stage(const Update<Real>& update, double time, double end_time) {
    const State& output = *update.output;
    const Box interior = output.grid.cell_box();
    SweepJob<Real> job{update, options_.recorded_fluxes};
    Repairs repairs;
    for (int pass = 0;; ++pass) {
      if (!over_blocks({team_.sweep(job)}).healthy) {
        stable_dt(*update.input, "cannot start from this state");
        fail(*update.input, output.grid.cell_box(kernels().ghosts()),
             "the boundary left a ghost cell unphysical");
      }
      add_source(update, time);
      options_.boundary(output, end_time);

      // A neighbouring block's troubled cells show as troubled ghosts, so no marks are exchanged.
      const bool may_correct = options_.flux_correction && pass < max_correction_passes;
      std::atomic<std::int64_t> faulty = 0;
      std::atomic<std::int64_t> fresh = 0;
      team_.find_faults(output, output.grid.cell_box(1), [&](Index3 cell) {
        marks_in_use_ = true;
        const bool is_fresh = std::exchange(troubled_(cell), std::uint8_t{1}) == 0;
        if (!interior.contains(cell)) return;
        ++faulty;
        if (is_fresh && may_correct) ++fresh;
      });
      repairs.first_order += fresh;
      const auto [most_faulty, most_fresh] =
          max_over_blocks({static_cast<double>(faulty), static_cast<double>(fresh)});
      if (most_faulty == 0) break;
      expect_trouble_ = true;
      if (most_fresh == 0) {
        clear_marks();
        return repairs += floor_or_fail(output, end_time);
      }
      job.troubled = troubled_;
    }
    clear_marks();
    return repairs;
  }

  Repairs floor_or_fail(const State& state, double time) {
    const Box interior = state.grid.cell_box();
    if (!options_.floors) fail(state, interior, step_failed);
    const Floors floors = *options_.floors;
    Repairs repairs;
    std::mutex mutex;
    team_.find_faults(state, interior, [&](Index3 cell) {
      const std::scoped_lock lock(mutex);
      repairs += apply_floors(kernels().gas, floors, state, cell);
    });
    stable_dt(state, step_failed);
    options_.boundary(state, time);
    return repairs;
  }

  void clear_marks() {
    if (marks_in_use_.exchange(false)) std::fill_n(troubled_.first(), troubled_.box().size(), 0);
  }

  void add_source(const Update<Real>& update, double time) const {
    if (options_.source)
      options_.source({*update.input, *update.output, time, update.weight * update.dt});
  }

  void check_divergence(const State& state, const char* context) const {
    const DivergenceError error = divergence_error(state);
    const auto [divergence, field] = max_over_blocks({error.divergence, error.field});
    if (divergence <= options_.divergence_tolerance * field) return;
    std::optional<Fault> fault;
    if (error.divergence == divergence)
      fault = {error.worst_cell, Fault::divergence, div_b(state, error.worst_cell)};
    throw_first_fault(options_, state.grid, fault, context);
  }

  /// Sizes the two Runge-Kutta registers. Blocks of one shape share them.
  void prepare(const State& state) {
    const Layout layout{kernels().ghosts(), kernels().gas.has_energy,
                        static_cast<int>(state.scalars.size())};
    const Box marked = state.grid.cell_box(1);
    if (layout != layout_ || marked != troubled_.box()) {
      troubled_ = {};
      registers_ = {};
      marks_ = {};
      for (Fields<Real>& stage : registers_) stage = Fields<Real>(state.grid, layout);
      troubled_ = marks_.add(marked);
      layout_ = layout;
    }
    clear_marks();
    for (Fields<Real>& stage : registers_) stage.grid = state.grid;
  }

  [[nodiscard]] std::array<double, 2> max_over_blocks(std::array<double, 2> values) const {
    if (options_.max_over_blocks) options_.max_over_blocks(values);
    return values;
  }

  [[nodiscard]] double dt_of(const Survey& survey, const Grid& grid) const {
    if (!is_positive(survey.signal_rate)) throw std::range_error(out_of_range<Real>);
    return options_.cfl.value_or(default_cfl(grid.dimensions())) * grid.dimensions() /
           survey.signal_rate;
  }

  static constexpr const char* step_failed = "the step cannot be completed";

  Team<T> team_;
  Options<Real> options_;
  Layout layout_;
  std::array<Fields<Real>, 2> registers_;
  Storage<std::uint8_t> marks_;
  View<std::uint8_t> troubled_;
  std::atomic<bool> marks_in_use_ = false;
  bool expect_trouble_ = false;
};

}  // namespace uct::detail
