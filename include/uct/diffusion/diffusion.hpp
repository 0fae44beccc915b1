// Diffusion in whole steps: added to a sweep's fluxes band by band, or advanced alone by RKL2.
#pragma once

#include <uct/diffusion/accurate_span.hpp>
#include <uct/diffusion/diffusive_fluxes.hpp>
#include <uct/diffusion/rkl2.hpp>

namespace uct {
namespace detail {

/// All of a stage of RKL2 but the rate of its input. `next` holds the stage before `last`.
template <Precision Real>
struct CombineStages {
  PlainView<Real> first, first_change, last, next;
  Real mu, nu, first_share;

  template <Number T>
  UCT_KERNEL void operator()(Index3 at, T fresh) const {
    const auto of = [&](const PlainView<Real>& view) { return view.template read<T>(at); };
    const T start = of(first);
    const T change =
        T(mu) * (of(last) - start) + T(nu) * (of(next) - start) + T(first_share) * of(first_change);
    next.write(at, select(fresh > T(0), start + change, of(next)));
  }
};

template <Precision Real>
struct HeatByShear {
  ViscousStress<Real> across_x;
  int orbit;
  Real strain;
  PlainView<Real> energy;

  template <Number T>
  UCT_KERNEL void operator()(Index3 cell, T fresh) const {
    T sum = 0;
    for (Index side = 0; side < 2; ++side)
      sum = sum + across_x.template at<T>(cell + Index3{side}).stress[orbit];
    energy.add(cell, fresh * T(strain / 2) * sum);
  }
};

template <Precision Real>
class DiffusionTerms final : public AddedTerms<Real> {
 public:
  using State = StateView<Real>;

  DiffusionTerms(const Diffusion& diffusion, const Surroundings<Real>& run)
      : stepping_(diffusion.stepping),
        has_emf_(diffusion.resistivity || diffusion.ambipolar),
        is_viscous_(diffusion.viscosity),
        run_(run),
        arrays_(diffusion, run) {}

  [[nodiscard]] DiffusionStepping stepping() const override { return stepping_; }
  double rate(const State& state) override { return arrays_.rate(state); }

  [[nodiscard]] double rate_of_term(int term, const State& state, const Box& cells) const override {
    CellDiffusivities<Real> alone = arrays_.diffusivities();
    if (term != 0) alone.resistivity = {};
    if (term != 1) alone.ambipolar = {};
    if (term != 2) alone.viscosity = {};
    return arrays_.largest_rate(alone, state, cells);
  }

  double accurate_dt(const SplitStep<Real>& step) override {
    make_room(step.spare);
    // The caller's state may have no ghosts.
    const State& copy = other_result(step.from);
    copy_interior(step.from, copy);
    clear(first_change_.momentum[0]);  // which the last call used as scratch
    find_first_change(step, copy, 0);
    const AccurateSpan<Real> span(copy, first_change_, step.dt, arrays_.blocks());
    const double signal_speed = copy.grid.spacing().x / step.dt;
    return std::min({has_emf_ ? span.for_decay(true, 0) : huge<double>,
                     is_viscous_ ? span.for_decay(false, signal_speed) : huge<double>,
                     span.for_heating(), span.for_splitting(arrays_.diffusivities(), run_)});
  }

  void prepare(const State& input) override {
    arrays_.sample(input, 1);
    in_lanes_ = {is_contiguous<Real>(input)};
    if (has_emf_)
      find_emfs(in_lanes_, OnAllThreads{}, arrays_.diffusivities(), input, arrays_.emfs());
    for (int axis = 0; axis < 3; ++axis) {
      emfs_[axis] = {input.grid, arrays_.emfs(), axis};
      fields_[axis] = {input.grid, input.field, axis};
      if (is_viscous_)
        stresses_[axis] = {arrays_.diffusivities().viscosity, input, axis, run_.shear};
    }
  }

  void amend_fluxes(const State& input, int axis, const View<Real>& fluxes,
                    Index pitch) const override {
    const int dimensions = input.grid.dimensions();
    // A hoop stress is a record of one number.
    const auto flux_of = [&](int n, bool wanted = true) {
      wanted = wanted && !input[n].empty() && (axis < dimensions || n == component::momentum(axis));
      return wanted ? PlainView(View(fluxes.first() + face_row::of(n, axis) * pitch,
                                     fluxes.strides(), fluxes.box()))
                    : PlainView<Real>();
    };
    const auto field = [&](int turn) {
      const int along = next_axis(axis, turn);
      return typename FluxTargets<Real>::Field{
          flux_of(component::field(along), along >= dimensions || run_.corrects_energy), {}, {}};
    };
    const auto momentum = [&](int turn) {
      return flux_of(component::momentum(next_axis(axis, turn)));
    };
    if (has_emf_ && axis < dimensions)
      in_lanes_.on_this_thread(
          fluxes.box(),
          AddPoyntingFlux<Real>{
              emfs_[axis], fields_[axis], flux_of(component::energy), {field(1), field(2)}});
    if (is_viscous_)
      in_lanes_.on_this_thread(fluxes.box(),
                               AddViscousFlux<Real>{stresses_[axis],
                                                    {momentum(0), momentum(1), momentum(2)},
                                                    flux_of(component::energy)});
  }

  void amend_emfs(const State& /*input*/, int axis, const View<Real>& emfs) const override {
    if (has_emf_)
      InLanes<Real>{true}.on_this_thread(emfs.box(),
                                         AddEmf<Real>{emfs_[axis].views[0], PlainView(emfs)});
  }

  [[nodiscard]] std::span<const View<Real>> edge_arrays() const override {
    return std::span(arrays_.emfs()).first(has_emf_ ? 3 : 0);
  }

  void add_source(const State& output, double dt) const override {
    if (!is_viscous_ || run_.shear.rate == 0 || output.energy.empty()) return;
    const InLanes<Real> in_lanes{in_lanes_.contiguous && is_contiguous(output.energy)};
    in_lanes(output.grid.cell_box(),
             HeatByShear<Real>{stresses_[0], run_.shear.axis,
                               static_cast<Real>(-run_.shear.rate * dt), PlainView(output.energy)});
  }

  /// An odd number of stages takes turns in `result` and the spare, and ends in the former.
  const State& advance_alone(const SplitStep<Real>& step) override {
    const State& first = step.from;
    make_room(step.spare);
    const State& result = other_result(first);
    const std::array turns{&step.spare, &result};
    for (const State* each : turns) copy_interior(first, *each);
    const int stages = rkl2_stages(step.explicit_steps);
    const std::vector<double>& shares = shares_of(stages);
    find_first_change(step, first, shares[0] * step.dt);
    for (int j = 1; j <= stages; ++j) {
      const Rkl2Stage stage = rkl2_stage(j, stages);
      const State& last = *turns[(j - 1) % 2];
      const State& next = *turns[j % 2];
      for_each_changed(first, [&](int n) {
        InLanes<Real>{is_contiguous(first[n])}(
            first.box(n),
            CombineStages<Real>{PlainView(first[n]), PlainView(first_change_[n]),
                                PlainView(last[n]), PlainView(next[n]), static_cast<Real>(stage.mu),
                                static_cast<Real>(stage.nu), static_cast<Real>(stage.first_rate)});
      });
      if (j > 1)
        add_change(step, last, rkl2_stage(j - 1, stages).time, next, stage.rate * step.dt,
                   shares[j - 1] * step.dt);
    }
    return result;
  }

 private:
  [[nodiscard]] const State& other_result(const State& state) const {
    return state.density.first() == results_[0].density.first() ? results_[1] : results_[0];
  }

  /// Adds what `input`, at the fraction `time` of the step, diffuses in `dt`.
  void add_change(const SplitStep<Real>& step, const State& input, double time, const State& output,
                  double dt, double share) {
    step.fill_ghosts(input, step.time + time * step.dt);
    step.apply(find_fluxes(input), input, output, {first_changed(), end_of_changed(), dt, share});
    add_source(output, dt);
  }

  /// Over the whole step, not per unit time, which could leave the range of a float.
  void find_first_change(const SplitStep<Real>& step, const State& first, double share) {
    for_each_changed(first, [&](int n) { clear(first_change_[n]); });
    add_change(step, first, 0, first_change_, step.dt, share);
  }

  const std::vector<double>& shares_of(int stages) {
    if (std::ssize(shares_) != stages + 1) shares_ = rkl2_shares(stages);
    return shares_;
  }

  [[nodiscard]] int first_changed() const {
    return is_viscous_ ? component::momentum(0) : component::energy;
  }
  [[nodiscard]] int end_of_changed() const {
    return has_emf_ ? component::scalar(0) : component::field(0);
  }

  template <std::invocable<int> Visit>
  void for_each_changed(const State& state, const Visit& visit) const {
    for (int n = first_changed(); n < end_of_changed(); ++n) {
      if (!state[n].empty()) visit(n);
    }
  }

  static void clear(const View<Real>& view) {
    const Index count = view.box().extents().i;
    parallel_for_each_row(view.box(),
                          [&](Index3 row) { std::fill_n(view.row(row, count), count, Real(0)); });
  }

  const FluxView<Real>& find_fluxes(const State& input) {
    prepare(input);
    for (int axis = 0; axis < 3; ++axis) {
      for_each_changed(input, [&](int n) { clear(fluxes_.face[axis][n]); });
      add_to_faces(in_lanes_, arrays_.diffusivities(), input, arrays_.emfs(), run_.shear, fluxes_,
                   axis);
      if (input.grid.has_edges(axis)) fluxes_.edge[axis] = arrays_.emfs()[axis];
    }
    return fluxes_;
  }

  void make_room(const State& like) {
    const Grid& grid = like.grid;
    if (first_change_.density.empty() || like.density.box() != results_[0].density.box() ||
        like.scalars.size() != results_[0].scalars.size() ||
        grid.geometry() != first_change_.grid.geometry()) {
      first_change_ = {};
      storage_ = {};
      fluxes_ = {};
      for (Fields<Real>& each : results_)
        each = {grid, {like.ghosts(), !like.energy.empty(), static_cast<int>(like.scalars.size())}};
      for (int axis = 0; axis < 3; ++axis) {
        for_each_changed(like, [&](int n) {
          const bool is_needed = axis < grid.dimensions()
                                     ? like.stagger(n) == Index3{}
                                     : grid.has_hoop_stress(axis) && n == component::momentum(axis);
          if (is_needed) fluxes_.face[axis][n] = storage_.add(grid.face_box(axis));
        });
      }
      first_change_ = {grid, {0, !like.energy.empty()}};
    }
    first_change_.grid = results_[0].grid = results_[1].grid = grid;
  }

  DiffusionStepping stepping_;
  bool has_emf_, is_viscous_;
  Surroundings<Real> run_;
  DiffusionArrays<Real> arrays_;

  // Of the input at hand.
  InLanes<Real> in_lanes_;
  std::array<CyclicVector<Real>, 3> emfs_, fields_;
  std::array<ViscousStress<Real>, 3> stresses_;

  // For RKL2.
  std::array<Fields<Real>, 2> results_;
  Fields<Real> first_change_;
  std::vector<double> shares_;
  Storage<Real> storage_;
  FluxView<Real> fluxes_;
};

}  // namespace detail

template <Precision Real>
Diffusion::operator detail::AddedTermsMaker<Real>() const {
  if (!resistivity && !ambipolar && !viscosity) return {};
  return {[copy = *this](const detail::Surroundings<Real>& run) {
    return std::make_unique<detail::DiffusionTerms<Real>>(copy, run);
  }};
}

}  // namespace uct
