// The backend of a device: every loop is a functor for the caller's parallel-for.
#pragma once

#include <uct/device/stage.hpp>
#include <uct/step/backend.hpp>

namespace uct::device {

/// A `Launcher` that also manages memory. `allocate(bytes)` returns a `std::shared_ptr<void>` that
/// owns memory on the device. `download(to, from, bytes)` waits for all launches, and then copies
/// bytes from the device to the CPU.
template <class D>
concept Device = Launcher<D> && std::copy_constructible<D> &&
                 requires(const D device, void* to, const void* from, std::size_t bytes) {
                   { device.allocate(bytes) } -> std::convertible_to<std::shared_ptr<void>>;
                   device.download(to, from, bytes);
                 };

}  // namespace uct::device

namespace uct::detail {

template <EquationOfState Eos, Precision Real>
struct SurveyCell {
  Eos eos;
  device::SignalRate<Eos, Real> rate;
  PlainState<Real> state;
  Limits limits;
  View<std::uint8_t> marks;
  Mark mark;

  UCT_KERNEL Survey operator()(Index3 cell) const {
    const JudgedCell<Real> judged = judge_cell(eos, state.conserved(cell), state.variables);
    const bool flagged = judged.faulty || Thresholds<Real>::of(limits).are_passed(judged.w);
    if (flagged && mark != unmarked && marks(cell) < mark) marks(cell) |= mark;
    // A ghost is given the widths of the cell within, since that is the cell which its waves cross.
    for (int axis = 0; axis < 3; ++axis) {
      const Index last = state.grid.cells()[axis] - 1;
      cell[axis] = cell[axis] < 0 ? 0 : cell[axis] > last ? last : cell[axis];
    }
    return {!flagged, rate.of(judged, cell)};
  }
};

struct CountMarks {
  View<std::uint8_t> marks;

  UCT_KERNEL Repairs operator()(Index3 cell) const {
    return {.first_order = (marks(cell) & first_order) != 0 ? 1 : 0};
  }
};

template <EquationOfState Eos, Precision Real>
struct RepairMarked {
  Eos eos;
  RepairPass<Real> pass;
  View<std::uint8_t> marks;

  UCT_KERNEL Repairs operator()(Index3 cell) const {
    return marks(cell) >= floored ? CellRepair<Eos, Real>(eos, pass, cell).run() : Repairs{};
  }
};

/// For one block with no scalars. `Stage` is a `device::Stage`.
template <device::Device Device, class Stage, EquationOfState Eos, Precision Real>
class DeviceBackend final : public Backend<Real> {
 public:
  using State = StateView<Real>;

  DeviceBackend(const Device& device, const Stage& stage, const Eos& eos, Stepper stepper)
      : device_(device), stage_(stage), eos_(eos), stepper_(stepper) {
    this->ghosts = Stage::required_ghosts + extra_ghosts(stepper);
    this->has_energy = Eos::has_energy;
    this->updates_in_place = false;
    report_ =
        reinterpret_cast<device::Report*>(zeros(lasting_, line_of(sizeof(device::Report))).first());
    partials_ = unset(lasting_, line_of((1 + few_maxima + partials) * sizeof(Repairs))).first();
    this->gas = std::make_shared<PointGasOf<Real, Eos>>(eos);
  }

  View<Real> allocate(Storage<Real>& owner, const Box& box) override { return zeros(owner, box); }
  void copy(const State& from, const State& to) override {
    from.for_each_component([&](int n) { device_(from.box(n), CopyValues<Real>{from[n], to[n]}); });
  }
  void add(const Box& box, const AddDifference<Real>& difference) override {
    device_(box, difference);
  }

  void read(const State& state, FunctionRef<void(const State&)> visit) override {
    Storage<Real> owner;
    State own = state;
    own.grid = state.grid.on_host();
    state.for_each_component([&](int n) {
      const Box& box = state[n].box();
      Storage<Real> staging;
      const View<Real> dense = zeros(staging, box);
      device_(box, CopyValues<Real>{state[n], dense});
      own[n] = owner.add(box);
      device_.download(own[n].first(), dense.first(),
                       static_cast<std::size_t>(box.size()) * sizeof(Real));
    });
    visit(own);
  }

  void start(std::size_t /*block*/, const State& state) override {
    if (marks_.box() != state.grid.cell_box(1) || state.grid.geometry() != geometry_)
      make_room(state);
    device_(marks_.box(), CopyValues<std::uint8_t>{{}, marks_});
    marked_ = 0;
  }

  Later<SweepResult> sweep(const SweepJob<Real>& job) override {
    run(job, false);
    device::Report report;
    device_.download(&report, work_.report, sizeof report);
    if (report.fault != 0) clear_flag(device_, work_.report->fault);
    return SweepResult{report.fault == 0,
                       job.mark == unmarked
                           ? Survey{}
                           : survey(0, *job.update.output, interior_, job.mark, nullptr).get()};
  }

  std::span<const Box> sweep_again(const SweepJob<Real>& job, bool /*may_skip*/) override {
    run(job, true);
    return {&interior_, 1};
  }

  void apply(const Update<Real>& update, const FluxView<Real>& fluxes, int first,
             int end) override {
    require(first == 0 && end >= update.input->component_count(),
            "a device updates all components together");
    apply_fluxes<0>(device_, update, fluxes, Eos::has_energy);
  }

  const FluxView<Real>& mass_fluxes(std::size_t /*block*/, const Grid& /*grid*/) override {
    return fluxes_;
  }

  void estimate_mass_fluxes(std::size_t /*block*/, const State& state) override {
    for (int axis = 0; axis < state.grid.dimensions(); ++axis)
      device_(state.grid.face_box(axis),
              MeanOnFaces<Real>{fluxes_.face[axis].density, state.momentum[axis], axis});
  }

  Later<Survey> survey(std::size_t /*block*/, const State& state, const Box& cells, Mark mark,
                       const Limits* limits) override {
    return reduced<Survey>(cells, SurveyCell<Eos, Real>{eos_,
                                                        {eos_, state, report_},
                                                        state,
                                                        limits != nullptr ? *limits : Limits{},
                                                        marks_,
                                                        mark});
  }

  Repairs take_new_marks(std::size_t /*block*/) override {
    Repairs fresh = reduced<Repairs>(interior_, CountMarks{marks_});
    fresh.first_order -= std::exchange(marked_, fresh.first_order);
    return fresh;
  }

  Later<Repairs> repair(std::size_t /*block*/, const RepairRules& rules, const State* before,
                        const State& state, const Donors& donors,
                        FunctionRef<bool(Index3)> /*covered*/) override {
    Repairs repairs;
    for_each_repair_pass(rules, before, state, donors, [&](const RepairPass<Real>& pass) {
      repairs += reduced<Repairs>(interior_, RepairMarked<Eos, Real>{eos_, pass, marks_});
    });
    return repairs;
  }

  Later<Extremes> extremes(const State& /*state*/, std::size_t /*scalar*/,
                           const Box& /*cells*/) override {
    refuse("this backend cannot keep passive scalars in bounds");
  }
  bool find_escapes(std::size_t /*block*/, const Update<Real>& /*update*/, const Box& /*cells*/,
                    std::span<const Extremes> /*bounds*/, bool /*marks*/) override {
    refuse("this backend cannot keep passive scalars in bounds");
  }

 private:
  /// The first fold of a reduction has this many indices.
  static constexpr Index partials = 1 << 15;

  void find_own_fluxes(const SweepJob<Real>& job) {
    const State& input = *job.update.input;
    if (job.pass == Pass::reconstructed)
      return stage_.compute_fluxes(device_, input, fluxes_, work_);
    if (job.pass == Pass::first_order)
      return stage_.compute_first_order_fluxes(device_, input, fluxes_, work_);
    if constexpr (Stage::can_predict) {
      const double dt = job.update.dt;
      if (job.pass == Pass::hancock)
        return stage_.compute_fluxes(device_, input, fluxes_, dt, work_);
      if (job.pass == Pass::corrector)
        return stage_.compute_fluxes(device_, job.reconstructed(), input, fluxes_, dt, work_);
      stage_.predict(device_, input, *job.half, 2 * dt, work_);
      for (int axis = 0; job.update.output != nullptr && axis < 3; ++axis) {
        for (int n = -1; n < component::scalar(0); ++n) {
          const View<Real>& view = n < 0 ? fluxes_.edge[axis] : fluxes_.face[axis][n];
          if (!view.empty()) device_(view.box(), CopyValues<Real>{{}, view});
        }
      }
    }
  }

  void run(const SweepJob<Real>& job, bool corrects) {
    const State& input = *job.update.input;
    const Grid& grid = input.grid;
    find_own_fluxes(job);
    if (job.update.output == nullptr) return;
    const auto add = [&](const Physics<Real>& term) {
      for (int axis = 0; axis < 3; ++axis) {
        if (axis < grid.dimensions() || (grid.has_hoop_stress(axis) && term.needs.hoop_stress))
          term.add_fluxes({input, 0, axis, records_[axis], records_[axis].box().size()});
        if (grid.has_edges(axis)) term.add_emfs({input, 0, axis, fluxes_.edge[axis]});
      }
    };
    job.in_order(add, [&] {
      if (corrects)
        correct_fluxes(device_, FirstOrderOf<Eos, Real>{eos_}, *job.fallback_state, marks_,
                       fluxes_);
    });
    for (int axis = 0; !job.physics.empty() && axis < 3; ++axis) {
      if (grid.has_edges(axis))
        ground_walls(device_, input, axis, fluxes_.edge[axis], grid.edge_box(axis));
    }
    apply_fluxes<0>(device_, job.update, fluxes_, Eos::has_energy);
  }

  /// The fluxes of each axis are one array of records, as `FaceFluxes` shows them.
  void make_room(const State& state) {
    const Grid& grid = state.grid;
    marks_ = {};
    storage_.clear();
    mark_storage_.clear();
    fluxes_ = {};
    for (int axis = 0; axis < 3; ++axis) {
      if (grid.has_edges(axis)) fluxes_.edge[axis] = zeros(storage_, grid.edge_box(axis));
      if (axis >= grid.dimensions() && !grid.has_hoop_stress(axis)) continue;
      const Box faces = grid.face_box(axis);
      records_[axis] =
          dense_view(zeros(storage_, line_of(face_row::scalar(0) * faces.size())).first(), faces);
      state.for_each_component([&](int n) {
        fluxes_.face[axis][n] = FaceFluxes<Real>{state, 0, axis, records_[axis], faces.size()}[n];
      });
    }
    const std::size_t scratch = Stage::scratch_size(grid, stepper_);
    work_ = {{zeros(storage_, line_of(static_cast<Index>(scratch))).first(), scratch}, report_};
    interior_ = grid.cell_box();
    geometry_ = grid.geometry();
    marks_ = zeros(mark_storage_, grid.cell_box(1));
  }

  template <class Value>
  View<Value> unset(Storage<Value>& owner, const Box& box) const {
    const std::size_t bytes = static_cast<std::size_t>(box.size()) * sizeof(Value);
    std::shared_ptr<void> memory = device_.allocate(bytes);
    if (memory == nullptr)
      throw std::runtime_error(message("the device could not allocate ", bytes, " bytes"));
    return owner.adopt(std::move(memory), box);
  }

  template <class Value>
  View<Value> zeros(Storage<Value>& owner, const Box& box) const {
    const View<Value> view = unset(owner, box);
    device_(box, CopyValues<Value>{{}, view});
    return view;
  }

  template <class Result, class Source>
  Result reduced(const Box& cells, const Source& source) {
    static_assert(sizeof(Result) <= sizeof(Repairs));
    auto* const values = static_cast<Result*>(partials_);
    reduce(device_, source, cells, values + 1, values, partials);
    Result result;
    device_.download(&result, values, sizeof result);
    return result;
  }

  Device device_;
  Stage stage_;
  Eos eos_;
  Stepper stepper_;
  Storage<Real> storage_;
  Storage<std::uint8_t> mark_storage_, lasting_;
  device::Report* report_ = nullptr;
  void* partials_ = nullptr;
  device::Workspace<Real> work_;
  std::array<View<Real>, 3> records_;
  FluxView<Real> fluxes_;
  View<std::uint8_t> marks_;
  std::int64_t marked_ = 0;  // as `take_new_marks` last counted them
  Box interior_;
  Geometry geometry_ = Geometry::cartesian;
};

}  // namespace uct::detail
