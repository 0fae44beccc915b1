// One Runge-Kutta stage of all the blocks. `StageRunner::run` lists its steps.
#pragma once

#include <climits>
#include <uct/step/inflow_rate.hpp>
#include <uct/step/scalar_bounds.hpp>
#include <uct/step/stage_job.hpp>

namespace uct::detail {

/// What all blocks find in the result of a stage.
struct Verdict {
  bool admissible = true;
  double signal_rate = 0;
  bool scalars_in_bounds = true;
};

template <Precision Real>
class StageRunner {
 public:
  explicit StageRunner(Run<Real>& run) : run_(run), backend_(*run.backend) {}

  void start_step() {
    bounds_.start_step(run_);
    const auto record = [&](std::span<const FluxView<Real>> views) {
      for (const FluxView<Real>& each : views) {
        require_recordable(run_.solution[0], each);
        recorded_.push_back(&each);
      }
    };
    recorded_.resize(0);
    record(run_.options.recorded_fluxes);
    record(run_.integrals.latest());
    callers_records_ = recorded_.size();
    for (const auto& term : run_.physics) record(term->needs.recorded);
  }

  /// Throws UnphysicalState if no repair helps.
  Verdict run(const StageJob<Real>& job) {
    start(job);

    // 1. Each term prepares for the input.
    for (Physics<Real>* term : job.physics) term->prepare(job.input, job.time, job.step_dt);
    if (!job.restarts) bounds_.admit(run_, job.input);

    // 2. The fluxes and emfs of the scheme and of the terms update the state. A block beside finer
    //    ones takes their fluxes first.
    update();

    // A device waits only once in most stages: it takes steps 3, 4 and 7 as if all will be well.
    if (backend_.answers_late && (has_bounds() || has_limits())) {
      if (const std::optional verdict = finish_on_trust()) return *verdict;
    }

    // 3. Scalars that have left their bounds are carried upwind. Then the terms add their sources.
    bound_scalars_and_add_sources();

    // 4. Every cell is checked. A block that nothing could change after step 2 was checked there.
    Verdict verdict = judge(survey(first_mark(), is_checked_in_sweep_));

    // 5. First-order flux correction: steps 2 and 3 are repeated round the faulty cells.
    if (!verdict.admissible) wary_stages_ = a_few_steps;
    if (!verdict.admissible && first_mark() == first_order) {
      fall_back(false);
      verdict = judge(survey(floored));
    }

    // 6. Cells that are still faulty get a pressure repair or the floors, or the stage fails.
    if (!verdict.admissible) {
      const Donors neighbours{job.input.empty() ? Index3{} : job.input[0].grid.active()};
      verdict = judge_after(run_.apply_floors(job_->fallback_states(), job.output, neighbours));
      if (!verdict.admissible) run_.fail(job.output, 0, "the step cannot be completed");
    }

    // 7. Every cell is brought within the limits.
    if (has_limits()) {
      const Repairs limited = run_.apply_limits(job.output).get();
      if (run_.blocks.any(limited.total() > 0)) verdict = judge_after(limited);
    }

    repairs_ += restricted_;
    return verdict;
  }

  /// Of the last stage.
  [[nodiscard]] const Repairs& repairs() const { return repairs_; }
  /// Whether the last stage has written the output of a block, even if it threw.
  [[nodiscard]] bool has_written(std::size_t n) const {
    return n < blocks_swept_ && (!waits_[n] || n < blocks_applied_);
  }

 private:
  /// Each pass can trouble new neighbours. Beyond this many, Δt is simply too large.
  static constexpr int max_passes = 16;
  static constexpr int a_few_steps = 12;

  [[nodiscard]] std::size_t count() const { return job_->input.size(); }
  [[nodiscard]] Mark first_mark() const {
    return run_.options.flux_correction && job_->solves_faces() ? first_order : floored;
  }
  [[nodiscard]] bool has_bounds() const { return holds_bounds_ && !bounds_.bounds().empty(); }
  [[nodiscard]] bool has_limits() const {
    return run_.options.limits.any() && job_->solves_faces();
  }
  /// Hancock's predictor conserves nothing, so it has nothing to match.
  [[nodiscard]] bool matches_fluxes() const { return run_.is_refined() && job_->solves_faces(); }

  void start(const StageJob<Real>& job) {
    job_ = &job;
    run_.pass = job.pass;
    repairs_ = restricted_ = {};
    run_.outlook.reset();
    swept_ = {};
    blocks_swept_ = blocks_applied_ = 0;
    waits_.resize(count());
    for (std::size_t n = 0; n < count(); ++n)
      waits_[n] = matches_fluxes() && run_.refluxing(n) == Refluxing::takes;
    has_sources_ = needs_mass_fluxes_ = false;
    has_fluxes_ = job_->solves_faces();
    holds_bounds_ = job.is_convex && job_->solves_faces();
    for (const Physics<Real>* term : job.physics) {
      if (!acts_in(job.pass, *term)) continue;
      has_fluxes_ |= term->needs.fluxes;
      has_sources_ |= term->needs.source;
      holds_bounds_ &= !term->needs.unbounds_scalars;
      needs_mass_fluxes_ |= term->needs.mass_fluxes;
    }
    is_checked_in_sweep_ = has_fluxes_ && !has_sources_ &&
                           (matches_fluxes() || !run_.is_refined()) && !backend_.answers_late &&
                           (job.input.empty() || job.input[0].scalars.empty());
    wary_stages_ = std::max(wary_stages_ - 1, 0);
    run_.clear_marks(job.output);
    for (std::size_t n = 0; job_->saves_start() && n < count(); ++n)
      job_->starts()[n].walls = job.start[n].walls;
  }

  /// Once a block is written in place, its base is in the backup.
  [[nodiscard]] Update<Real> update_of(std::size_t n) const {
    const StageJob<Real>& job = *job_;
    if (job_->saves_start())
      return {&job_->inputs()[n], &job_->starts()[n], &job.output[n], job.dt, 1,
              &job_->starts()[n]};
    Update<Real> update{&job.input[n], &job.base[n], &job.output[n],
                        job.dt,        job.weight,   &job.start[n]};
    if (job.backup != nullptr) (has_written(n) ? update.base : update.backup) = &(*job.backup)[n];
    return update;
  }

  [[nodiscard]] const FluxView<Real>* fluxes_of(std::size_t n) const {
    if (matches_fluxes() && run_.refluxing(n) != Refluxing::none) return &run_.mesh->fluxes[n];
    return needs_mass_fluxes_ ? &backend_.mass_fluxes(n, job_->input[n].grid) : nullptr;
  }

  [[nodiscard]] SweepJob<Real> sweep_of(std::size_t n) const {
    SweepJob<Real> sweep{update_of(n),
                         fluxes_of(n),
                         recorded_,
                         job_->physics,
                         n,
                         job_->pass,
                         job_->half != nullptr ? &(*job_->half)[n] : nullptr,
                         &job_->fallback_states()[n],
                         job_->half_is_density};
    if (waits_[n]) sweep.update.output = sweep.update.backup = nullptr;
    if (job_->solves_faces()) return sweep;
    // The fluxes of any terms then move the predicted state on.
    sweep.half = sweep.update.start = &job_->output[n];
    sweep.fluxes = nullptr;
    sweep.recorded = {};
    if (!has_fluxes_) sweep.update.output = nullptr;
    return sweep;
  }

  void update() {
    for (std::size_t n = 0; n < count(); ++n) {
      SweepJob<Real> sweep = sweep_of(n);
      if (is_checked_in_sweep_ && !waits_[n]) sweep.mark = first_mark();
      sweep.least_rate = 0.999 * job_->safe_rate;
      sweep.saves_start = job_->saves_start();
      swept_ += backend_.sweep(sweep);
      if (!job_->solves_faces() && needs_mass_fluxes_)
        backend_.estimate_mass_fluxes(n, job_->input[n]);
      blocks_swept_ = n + 1;
    }
    finish_update();
  }

  void finish_update() {
    if (matches_fluxes()) run_.mesh->match_fluxes();
    for (std::size_t n = 0; n < count(); ++n) {
      if (waits_[n]) backend_.apply(update_of(n), run_.mesh->fluxes[n], 0, INT_MAX);
      blocks_applied_ = std::max(blocks_applied_, n + 1);
    }
    sources_are_added_ = false;
    note_change();
  }

  /// If any cell or scalar needs a repair, it leaves the output as step 2 did, and gives no
  /// verdict.
  [[gnu::cold]] std::optional<Verdict> finish_on_trust() {
    scalars_escape_ = false;
    if (has_bounds()) bounds_.look_at(run_, job_->output);
    add_sources();
    const Later<Survey> unlimited = survey(unmarked);
    const Later<Repairs> limited = has_limits() ? run_.apply_limits(job_->output) : Repairs{};
    const Verdict verdict = judge(has_limits() ? survey(unmarked) : unlimited);
    const bool bounds_hold = !has_bounds() || bounds_.surely_hold(run_);
    if (!run_.blocks.any(!unlimited.get().admissible) && bounds_hold) {
      repairs_ = limited.get();
      return verdict;
    }
    run_.clear_marks(job_->output);
    for (std::size_t n = 0; n < count(); ++n) backend_.sweep_again(sweep_of(n), false);
    finish_update();
    return {};
  }

  void bound_scalars_and_add_sources() {
    scalars_escape_ = false;
    if (has_bounds()) {
      bounds_.look_at(run_, job_->output);
      if (!bounds_.surely_hold(run_)) bound_scalars();
    }
    add_sources();
  }

  void add_sources() {
    if (!has_sources_) return;
    // A source cannot be taken back, so after recent trouble the result without it is kept.
    has_unsourced_ =
        wary_stages_ > 0 && !run_.is_refined() && job_->solves_faces() && !backend_.answers_late;
    if (has_unsourced_) run_.copy(job_->output, unsourced_.fit(backend_, job_->output, 0));
    const Pass pass = job_->pass;
    for (std::size_t n = 0; n < count(); ++n) {
      const Stage<Real> stage{
          (job_->half != nullptr ? *job_->half : job_->inputs())[n],
          job_->output[n],
          job_->time + (pass == Pass::hancock ? job_->dt / 2 : 0),
          job_->weight * job_->dt,
          n,
          fluxes_of(n),
          std::span(recorded_).first(job_->solves_faces() ? callers_records_ : 0)};
      for (Physics<Real>* term : job_->physics) {
        if (term->needs.source && acts_in(pass, *term)) term->add_source(stage);
      }
    }
    sources_are_added_ = true;
    note_change();
  }

  /// Upwind scalars stay in bounds unless more gas leaves a cell than it held. Then the gas too
  /// must go to first order.
  [[gnu::cold]] void bound_scalars() {
    for (std::size_t n = 0; n < count(); ++n) mark(n, job_->output[n].grid.cell_box(), true);
    fall_back(true);
    for (std::size_t n = 0; n < count(); ++n)
      scalars_escape_ |= backend_.find_escapes(n, update_of(n), job_->output[n].grid.cell_box(),
                                               bounds_.bounds(), false);
  }

  [[gnu::cold]] void mark(std::size_t n, const Box& cells, bool for_scalars) const {
    if (for_scalars) {
      backend_.find_escapes(n, update_of(n), cells, bounds_.bounds(), true);
    } else {
      backend_.survey(n, job_->output[n], cells, first_order, nullptr);
    }
  }

  /// Updates again round new marks, and looks for more, until no block finds any. Blocks exchange
  /// no marks: a neighbour's faulty cell shows as a faulty ghost.
  [[gnu::cold]] void fall_back(bool for_scalars) {
    for (int pass = 1; take_new_marks(); ++pass) {
      fill_ghosts();
      for (std::size_t n = 0; n < count(); ++n) mark_ghosts(n, for_scalars);
      const bool may_skip = !sources_are_added_ || has_unsourced_;
      if (sources_are_added_ && has_unsourced_)
        run_.copy(unsourced_.fit(backend_, job_->output, 0), job_->output);
      // Otherwise sources, other levels or the scalars' own fallback can change any cell.
      const bool is_local = !run_.is_refined() && (for_scalars || is_checked_in_sweep_);
      for (std::size_t n = 0; n < count(); ++n) {
        for (const Box& changed : backend_.sweep_again(sweep_of(n), may_skip || waits_[n])) {
          if (is_local && pass < max_passes) mark(n, changed, for_scalars);
        }
      }
      finish_update();
      if (!for_scalars) bound_scalars_and_add_sources();
      if (pass == max_passes) return;
      restrict_states();
      for (std::size_t n = 0; !is_local && n < count(); ++n)
        mark(n, job_->output[n].grid.cell_box(), for_scalars);
    }
  }

  [[gnu::cold]] bool take_new_marks() {
    Repairs marked;
    for (std::size_t n = 0; n < count(); ++n) marked += backend_.take_new_marks(n);
    repairs_ += marked;
    return run_.blocks.any(marked.first_order + marked.upwind_scalars > 0);
  }

  /// The first layer, corners included.
  [[gnu::cold]] void mark_ghosts(std::size_t n, bool for_scalars) const {
    const Grid& grid = job_->output[n].grid;
    Box covered = grid.cell_box();
    for (int axis = 0; axis < grid.dimensions(); ++axis) {
      for (const Index at : {Index{-1}, covered.upper[axis]})
        mark(n, covered.slab(axis, at, at + 1), for_scalars);
      covered = covered.grown(unit(axis));
    }
  }

  /// If the sweep `has_checked` its blocks, only those that waited are left.
  Later<Survey> survey(Mark mark, bool has_checked = false) {
    restrict_states();
    if (!has_checked) return run_.survey(job_->output, mark);
    Later<Survey> found(swept_.get().output);
    for (std::size_t n = 0; n < count(); ++n) {
      const StateView<Real>& block = job_->output[n];
      if (waits_[n]) found += backend_.survey(n, block, block.grid.cell_box(), mark, nullptr);
    }
    return found;
  }

  /// All is asked before anything is read.
  Verdict judge(const Later<Survey>& found) {
    const StageJob<Real>& job = *job_;
    if (!job.is_last) fill_ghosts();
    if (job.is_last && backend_.answers_late) look_ahead();
    const double inflow = job.safe_rate > 0 ? InflowRate(run_, job.output).get() : 0;
    const Survey own = found.get();
    const auto flag = [](bool condition) { return condition ? 1.0 : 0.0; };
    const auto [bad_input, faulty, rate, escaped] =
        run_.blocks.max(std::array{flag(!swept_.get().input_is_admissible), flag(!own.admissible),
                                   std::max(own.signal_rate, inflow), flag(scalars_escape_)});
    if (bad_input > 0) {
      run_.signal_rate(job_->inputs(), job.bad_input);
      run_.fail(job_->inputs(), backend_.ghosts,
                run_.mesh->fill_ghosts ? "fill_ghosts left a ghost cell unphysical"
                                       : "the boundary left a ghost cell unphysical");
    }
    return {faulty == 0, rate, escaped == 0};
  }

  [[gnu::cold]] void look_ahead() {
    for (const auto& term : run_.physics) term->look_ahead(job_->output);
    bool is_open = false;
    for_each_open_side(run_, job_->input, [&](const OpenSide& /*side*/) { is_open = true; });
    is_open = run_.blocks.any(is_open);
    if (is_open) fill_ghosts();
    run_.outlook = Outlook{is_open ? InflowRate(run_, job_->output).get() : 0};
  }

  Verdict judge_after(const Repairs& changes) {
    repairs_ += changes;
    note_change();
    return judge(survey(unmarked));
  }

  // Covered cells and ghosts are derived from the output, once after each change to it.
  void note_change() { is_restricted_ = ghosts_are_filled_ = false; }
  void restrict_states() {
    if (!std::exchange(is_restricted_, true)) restricted_ = run_.restrict_states(job_->output);
  }
  void fill_ghosts() {
    restrict_states();
    if (!std::exchange(ghosts_are_filled_, true)) run_.fill_ghosts(job_->output, job_->next_time);
  }

  Run<Real>& run_;
  Backend<Real>& backend_;
  ScalarBounds<Real> bounds_;
  List<const FluxView<Real>*> recorded_;
  std::size_t callers_records_ = 0;  // which come first
  OwnedBlocks<Real> unsourced_;
  int wary_stages_ = 0;

  // Of the stage at hand.
  const StageJob<Real>* job_ = nullptr;
  Later<SweepResult> swept_;
  Repairs repairs_, restricted_;
  List<bool> waits_;  // whether the update of each block waits until the fluxes are matched
  std::size_t blocks_swept_ = 0, blocks_applied_ = 0;
  bool has_fluxes_ = true, has_sources_ = false, needs_mass_fluxes_ = false,
       is_checked_in_sweep_ = false;
  bool holds_bounds_ = true, scalars_escape_ = false;
  bool sources_are_added_ = false, has_unsourced_ = false;
  bool is_restricted_ = false, ghosts_are_filled_ = false;
};

}  // namespace uct::detail
