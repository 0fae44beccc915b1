// One stage, from its sweep to a healthy result:
//
//   sweep ─→ scalars in bounds? ─→ source ─→ healthy? ─yes──────────────────────────────→ done
//     ↑            │ no                         │ no                                       ↑
//     ├── upwind ──┘                            │                                          │
//     └── first order ──────────────────────────┴─ already? → pressure repair → floors → healthy?
//                                                                                          │ no
// Only small tiles round the marked cells are swept again.                               throw
//
// A healthy result is then brought within the limits. Blocks exchange no marks: a neighbour's
// faulty cell shows as a faulty ghost.
#pragma once

#include <optional>
#include <uct/repair/floors.hpp>
#include <uct/step/scalar_bounds.hpp>
#include <uct/sweep/marks.hpp>

namespace uct::detail {

/// Which rungs may be used.
struct RepairRules {
  bool flux_correction = true;
  bool pressure_repair = true;
  std::optional<Floors> floors;
  Limits limits;
  int mass_fractions = 0;
  bool has_gravity = false;
};

template <Precision Real>
struct StageJob {
  SweepJob<Real> sweep;
  FunctionRef<void()> add_source;   // null if there is none
  FunctionRef<void()> fill_ghosts;  // of the output
  /// Null in the last stage. Otherwise the output's ghosts are left filled, and this gives the
  /// signal rate in those that a boundary may have made faster.
  FunctionRef<double()> inflow_rate;
};

/// What all blocks find in the result of a stage.
struct Verdict {
  bool healthy = true;
  double signal_rate = 0;
  bool scalars_in_bounds = true;
};

template <Number T>
class Ladder {
 public:
  using Real = RealOf<T>;
  using State = StateView<Real>;

  Ladder(Team<T>& team, const PointGas<Real>& gas, const AllBlocks& blocks,
         const RepairRules& rules)
      : team_(team), gas_(gas), blocks_(blocks), rules_(rules), marks_(gas, Team<T>::small_tile) {}

  void start_step(const State& state) {
    bounds_.clear(rules_.flux_correction ? state.scalars.size() : 0);
    if (rules_.flux_correction) team_.prepare_small_tiles(state);
  }

  /// Sets `written` once the output is, and adds to `repairs`. Throws UnphysicalState if no rung
  /// helps. A second sweep takes its base from the backup, if the job has one.
  Verdict run(const StageJob<Real>& job, bool& written, Repairs& repairs) {
    job_ = &job;
    repairs_ = &repairs;
    marks_.reset(output().grid);
    const Rung rung = rules_.flux_correction ? first_order : last_resort;
    const auto lower = [&](Index3 cell) { marks_.lower(cell, rung); };
    // The sweep can survey its own output, unless something is still to change it.
    const bool is_final = !job.add_source && output().scalars.empty();
    SweepJob<Real> first = job.sweep;
    if (is_final) first.on_faulty_output = lower;
    const SweepResult swept = team_.sweep(first);
    written = true;
    input_is_healthy_ = swept.input_is_healthy;
    ghosts_are_filled_ = has_source_ = false;
    wary_stages_ = std::max(wary_stages_ - 1, 0);
    bounds_.admit(team_, input());
    complete_sweep();

    const Verdict verdict = judge(is_final ? swept.output : look(output(), interior(), rung));
    const Verdict mended = verdict.healthy ? verdict : descend();
    if (!rules_.limits.any()) return mended;
    const Repairs limited = limit(output());
    repairs += limited;
    if (blocks_.max(std::array{flag(limited.total() > 0)})[0] == 0) return mended;
    ghosts_are_filled_ = false;
    return examine();
  }

  /// Brings every healthy cell within the limits.
  Repairs limit(const State& state) {
    Repairs repairs;
    if (!rules_.limits.any()) return repairs;
    marks_.reset(state.grid);
    team_.survey(
        state, state.grid.cell_box(), [&](Index3 cell) { marks_.lower(cell, last_resort); },
        &rules_.limits);
    for_each_index(marks_.marked(), [&](Index3 cell) {
      if (marks_(cell) == last_resort && state.density(cell) > 0)
        repairs += apply_limits(gas_, rules_.limits, state, state, cell);
    });
    return repairs;
  }

  /// For a state that something other than a sweep has made from `before`. `donor(cell, n)` is the
  /// n-th of the `donors` cells of `before` from which a cell got its gas.
  Repairs repair_pressures(const State& before, const State& state, int donors,
                           FunctionRef<Index3(Index3, int)> donor) {
    Repairs repairs;
    marks_.reset(state.grid);
    look(state, state.grid.cell_box(), last_resort);
    mend(before, state, donors, donor, repairs);
    return repairs;
  }

  /// Throws for the first faulty cell of `box`, on every block.
  [[noreturn, gnu::cold]] void fail(const State& state, const Box& box, const char* context) {
    FirstCell first;
    team_.survey(state, box, [&](Index3 cell) { first.offer(cell); });
    std::optional<Fault> fault;
    if (const std::optional<Index3> cell = first.get()) fault = diagnose(gas_, state, *cell);
    throw_first_fault(blocks_, state.grid, fault, context, state.variables);
  }

  /// The signal rate of all blocks. Throws unless every cell is healthy.
  double signal_rate(const State& state, const char* context) {
    const Survey own = team_.survey(state, state.grid.cell_box());
    const auto [faulty, rate] = blocks_.max(std::array{flag(!own.healthy), own.signal_rate});
    if (faulty > 0) fail(state, state.grid.cell_box(), context);
    return rate;
  }

 private:
  /// Each pass can trouble new neighbours. Beyond this, Δt is simply too large.
  static constexpr int max_passes = 16;

  static double flag(bool condition) { return condition ? 1 : 0; }
  [[nodiscard]] const State& input() const { return *job_->sweep.update.input; }
  [[nodiscard]] const State& output() const { return *job_->sweep.update.output; }
  [[nodiscard]] Box interior() const { return output().grid.cell_box(); }

  /// Lowers each faulty cell of `box` to `rung`.
  Survey look(const State& state, const Box& box, Rung rung) {
    return team_.survey(state, box, [&](Index3 cell) { marks_.lower(cell, rung); });
  }

  Verdict examine() { return judge(look(output(), interior(), last_resort)); }

  Verdict judge(const Survey& own) {
    if (job_->inflow_rate) fill_ghosts();
    const double inflow = job_->inflow_rate ? job_->inflow_rate() : 0;
    const auto [bad_input, faulty, rate, escaped] =
        blocks_.max(std::array{flag(!input_is_healthy_), flag(!own.healthy),
                               std::max(own.signal_rate, inflow), flag(scalars_escape_)});
    if (bad_input > 0) {
      signal_rate(input(), "cannot start from this state");
      fail(input(), input().grid.cell_box(team_.kernels().ghosts()),
           "the boundary left a ghost cell unphysical");
    }
    return {faulty == 0, rate, escaped == 0};
  }

  [[gnu::cold]] Verdict descend() {
    constexpr int a_few_steps = 12;
    wary_stages_ = a_few_steps;
    if (rules_.flux_correction) {
      // A source, a change for the sake of scalars, or the axis can reach beyond the tiles.
      const bool local =
          !job_->add_source && output().scalars.empty() && !Poles(output().grid).any();
      sweep_until_settled([&](const Box& box) { look(output(), box, first_order); }, local,
                          [&] { complete_sweep(); });
      const Verdict verdict = examine();
      if (verdict.healthy) return verdict;
    }

    // The gas of a cell comes from itself and from across its faces.
    const auto neighbour = [&](Index3 cell, int n) {
      return n == 0 ? cell : cell + (n % 2 == 0 ? 1 : -1) * unit((n - 1) / 2);
    };
    mend(input(), output(), 1 + 2 * output().grid.dimensions(), neighbour, *repairs_);
    ghosts_are_filled_ = false;
    const Verdict verdict = examine();
    if (!verdict.healthy) fail(output(), interior(), "the step cannot be completed");
    return verdict;
  }

  /// The last resorts, cell by cell in the order of storage, so that sums have the same bits.
  [[gnu::cold]] void mend(const State& before, const State& state, int donors,
                          FunctionRef<Index3(Index3, int)> donor, Repairs& repairs) const {
    const bool repairs_pressure =
        rules_.flux_correction && rules_.pressure_repair && !state.energy.empty();
    for_each_index(marks_.marked(), [&](Index3 cell) {
      if (marks_(cell) != last_resort) return;
      Repairs done;
      // Gas that diffuses up a potential can spend all its energy. Otherwise that is no mere
      // truncation error, and is left to the floors.
      const auto has_energy_left = [&] {
        const Real rho = state.density(cell);
        return rho > 0 && state.energy(cell) > std::min<Real>(gas_.least_energy(rho), 0);
      };
      if (repairs_pressure && (rules_.has_gravity || has_energy_left()))
        done = repair_pressure(gas_, before, state, cell, donors, donor);
      if (done.total() == 0 && rules_.floors)
        done = apply_floors(gas_, *rules_.floors, state, cell);
      if (done.total() == 0 && rules_.limits.any())
        done = apply_limits(gas_, rules_.limits, before, state, cell);
      for (int n = 0; done.density_floor > 0 && n < rules_.mass_fractions; ++n)
        state.scalars[n](cell) =
            state.density(cell) * before.concentration(before.scalars[n], cell);
      repairs += done;
    });
  }

  /// What follows any sweep: the bounds of the scalars, which a source may rightly pass, and then
  /// the source.
  void complete_sweep() {
    scalars_escape_ = false;
    if (!bounds_.surely_hold(team_, blocks_, output())) bound_scalars();
    if (!job_->add_source) return;
    // A source cannot be taken back, so after recent trouble the result without it is kept.
    if (wary_stages_ > 0) keep_unsourced();
    unsourced_is_kept_ = wary_stages_ > 0;
    job_->add_source();
    has_source_ = true;
    ghosts_are_filled_ = false;
  }

  [[gnu::cold]] void keep_unsourced() {
    const State& state = output();
    if (unsourced_.density.box() != interior() ||
        unsourced_.scalars.size() != state.scalars.size() ||
        unsourced_.grid.dimensions() != state.grid.dimensions())
      unsourced_ = {state.grid, {0, !state.energy.empty(), static_cast<int>(state.scalars.size())}};
    copy_interior<Real>(state, unsourced_);
  }

  /// Upwind scalars stay in bounds unless more gas leaves a cell than it held. Then the gas too
  /// must go to first order.
  [[gnu::cold]] void bound_scalars() {
    const auto lower_escaped = [&](const Box& box) {
      parallel_for_each_index(box, [&](Index3 cell) {
        if (bounds_.hold_in(input(), output(), cell)) return;
        marks_.lower(cell, marks_(cell) == untouched ? upwind_scalars : first_order);
      });
    };
    lower_escaped(interior());
    sweep_until_settled(lower_escaped, true, [] {});
    for_each_index(marks_.marked().grown({1, 1, 1}).within(interior()), [&](Index3 cell) {
      scalars_escape_ |= !bounds_.hold_in(input(), output(), cell);
    });
  }

  /// Sweeps again round fresh marks, and looks for more with `mark`, until no block finds any.
  [[gnu::cold]] void sweep_until_settled(FunctionRef<void(const Box&)> mark, bool local,
                                         FunctionRef<void()> after_sweep) {
    for (int pass = 1;; ++pass) {
      const bool fresh = marks_.fresh(upwind_scalars) + marks_.fresh(first_order) > 0;
      if (blocks_.max(std::array{flag(fresh)})[0] == 0) return;
      repairs_->upwind_scalars += marks_.fresh(upwind_scalars);
      repairs_->first_order += marks_.fresh(first_order);
      fill_ghosts();
      for_each_ghost_slab(mark);

      const std::span<const Box> tiles = marks_.take_stale_tiles();
      sweep_again(tiles);
      after_sweep();
      if (pass == max_passes) return;
      if (local) {
        for (const Box& tile : tiles) mark(tile);
      } else {
        mark(interior());
      }
    }
  }

  void sweep_again(std::span<const Box> tiles) {
    SweepJob<Real> again = job_->sweep;
    again.amendments = &marks_;
    if (again.update.backup != nullptr)
      again.update.base = std::exchange(again.update.backup, nullptr);

    const Index3 rim = team_.kernels().ghosts() * output().grid.active();
    Index cost = 0;
    for (const Box& tile : tiles) cost += tile.grown(rim).size();
    if (cost > interior().grown(rim).size() || (has_source_ && !unsourced_is_kept_)) {
      team_.sweep(again);
    } else {
      if (has_source_) copy_interior<Real>(unsourced_, output());
      team_.sweep_again(again, tiles);
    }
    ghosts_are_filled_ = has_source_ = false;
  }

  void fill_ghosts() {
    if (!std::exchange(ghosts_are_filled_, true)) job_->fill_ghosts();
  }

  /// The first layer of ghosts, corners included.
  void for_each_ghost_slab(FunctionRef<void(const Box&)> visit) const {
    Box covered = interior();
    for (int axis = 0; axis < output().grid.dimensions(); ++axis) {
      for (const Index at : {Index{-1}, covered.upper[axis]}) visit(covered.slab(axis, at, at + 1));
      covered = covered.grown(unit(axis));
    }
  }

  Team<T>& team_;
  const PointGas<Real>& gas_;
  const AllBlocks& blocks_;
  RepairRules rules_;
  Marks<Real> marks_;
  ScalarBounds<T> bounds_;
  Fields<Real> unsourced_;
  int wary_stages_ = 0;

  // Of the stage at hand.
  const StageJob<Real>* job_ = nullptr;
  Repairs* repairs_ = nullptr;
  bool input_is_healthy_ = true;
  bool ghosts_are_filled_ = false;
  bool has_source_ = false;
  bool unsourced_is_kept_ = false;
  bool scalars_escape_ = false;
};

}  // namespace uct::detail
