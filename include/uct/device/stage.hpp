// A stage for a GPU, or any other device. The views are the usual ones, but point into the device's
// memory: nothing here reads them on the host. It needs neither xsimd nor any GPU library.
#pragma once

#include <span>
#include <uct/device/flux_passes.hpp>
#include <uct/device/periodic.hpp>
#include <uct/device/repair_functors.hpp>
#include <uct/device/signal_rate.hpp>
#include <uct/device/update_functors.hpp>
#include <uct/grid/diagnostics.hpp>
#include <uct/grid/fields.hpp>
#include <uct/grid/initial_data.hpp>
#include <uct/grid/primitive_view.hpp>
#include <uct/interop/host_arrays.hpp>
#include <uct/policies.hpp>
#include <uct/step/step_limit.hpp>
#include <uct/step/steppers.hpp>

namespace uct::device {

/// Its members are those of `Integrator`'s stages, with a launcher first, and are bitwise
/// identical.
template <EquationOfState Eos, Reconstructor Reconstruction, RiemannSolver<Eos> Solver,
          EmfAverager<Eos> Emf, Precision Real = double>
class Stage {
 public:
  using State = StateView<Real>;

  struct Policies {
    Reconstruction reconstructor{};
    Solver solver{};
    Emf emf{};
  };

  /// `Stepper::hancock` needs one more.
  static constexpr int required_ghosts = ghosts_for<Reconstruction>;
  static constexpr bool can_predict = PiecewiseLinear<Reconstruction>;

  explicit Stage(const Eos& eos, Stepper stepper = Stepper::rk2)
      : Stage(eos, stepper, Policies{}) {}
  Stage(const Eos& eos, Stepper stepper, const Policies& policies)
      : eos_(eos),
        stepper_(stepper),
        passes_{eos, policies.reconstructor, policies.solver, policies.emf} {
    detail::require_suits(stepper, can_predict);
    detail::require_suited<Solver>(eos);
    detail::require_suited<Emf>(eos);
  }

  static constexpr Layout layout(int scalars = 0, Stepper stepper = Stepper::rk2) {
    return {required_ghosts + extra_ghosts(stepper), Eos::has_energy, scalars};
  }

  /// In numbers, not bytes.
  static std::size_t scratch_size(const Grid& grid, Stepper stepper = Stepper::rk2) {
    const Index maxima = std::min(grid.cell_box().size(), detail::many_maxima) + detail::few_maxima;
    const Index trial_state = component::scalar(0) * grid.cell_box().extended(grid.active()).size();
    return static_cast<std::size_t>(
        std::max({Passes::scratch_size(grid, stepper == Stepper::hancock), maxima, trial_state}));
  }

  /// The ghosts must be filled. Each view of `fluxes` must be empty or cover the whole block. If
  /// the report then shows a fault, the fluxes round that cell mean nothing. `state` may be a
  /// `PrimitiveView`, here and in the next two.
  template <Launcher Launch, detail::StateOrPrimitives<Real> Input>
  void compute_fluxes(const Launch& launch, const Input& state, const FluxView<Real>& fluxes,
                      const Workspace<Real>& work) const {
    detail::require_no_predictor(stepper_);
    const bool linear = detail::has_linear_scalars(stepper_, {}, Reconstruction::radius);
    passes_.solve(launch, passes_.reconstructor, linear, checked(state, work), fluxes, work);
  }

  template <Launcher Launch, detail::StateOrPrimitives<Real> Input>
  void compute_first_order_fluxes(const Launch& launch, const Input& state,
                                  const FluxView<Real>& fluxes, const Workspace<Real>& work) const {
    passes_.solve(launch, Constant{}, false, checked(state, work), fluxes, work);
  }

  /// For `Stepper::hancock`. Under gravity, give it the one `potential` that `apply_fluxes` will
  /// get.
  template <Launcher Launch, detail::StateOrPrimitives<Real> Input,
            detail::IsPotential... Potential>
  void compute_fluxes(const Launch& launch, const Input& state, const FluxView<Real>& fluxes,
                      double dt, const Workspace<Real>& work, const Potential&... potential) const {
    detail::require_predictor(stepper_, dt);
    passes_.solve_at_half_step(launch, checked(state, work), nullptr, fluxes, dt, work,
                               potential...);
  }

  template <Launcher Launch, detail::IsPotential... Potential>
  void predict(const Launch& launch, const State& state, const State& half, double dt,
               const Workspace<Real>& work, const Potential&... potential) const {
    detail::require_predictor(stepper_, dt);
    detail::require_half_step(state, half, Eos::has_energy, 0);
    passes_.write_half_step(launch, checked(state, work), half, dt, work, potential...);
  }

  template <Launcher Launch>
  void compute_fluxes(const Launch& launch, const State& state, const State& half,
                      const FluxView<Real>& fluxes, double dt, const Workspace<Real>& work) const {
    detail::require_predictor(stepper_, dt);
    detail::require_half_step(state, half, Eos::has_energy, layout(0, stepper_).ghosts);
    passes_.solve_at_half_step(launch, checked(state, work), &half, fluxes, dt, work);
  }

  /// output = base + weight (input − base + dt L). Any of the three states may be the same one.
  /// Under gravity, give it the `potential(Vector3)`, which is called on the device.
  template <Launcher Launch, detail::IsPotential... Potential>
  void apply_fluxes(const Launch& launch, const FluxView<Real>& fluxes, const State& input,
                    const State& base, const State& output, double dt, double weight,
                    const Potential&... potential) const {
    apply(launch, {&input, &base, &output, dt, weight}, fluxes, potential...);
  }

  /// output = base + dt L, where `input` is the half step that the fluxes came from.
  template <Launcher Launch, detail::IsPotential... Potential>
  void apply_fluxes(const Launch& launch, const FluxView<Real>& fluxes, const State& input,
                    const State& base, const State& output, double dt,
                    const Potential&... potential) const {
    apply(launch, {&input, &base, &output, dt, 1, &base}, fluxes, potential...);
  }

  /// Adds 1 to `tally` in each cell that it changes. What the cell gains, times its volume, is
  /// added to `mass_added` and `energy_added` if they are given.
  template <Launcher Launch>
  void apply_limits(const Launch& launch, const State& state, const Limits& limits,
                    const View<Real>& tally, const View<Real>& mass_added = {},
                    const View<Real>& energy_added = {}) const {
    detail::require_complete(state, Eos::has_energy, 0);
    detail::require_on_device(state.grid);
    detail::require_sound(limits);
    const Box cells = state.grid.cell_box();
    detail::require(!tally.empty() && tally.box().contains(cells),
                    "the tally must cover the cells ", cells);
    for (const View<Real>& added : {mass_added, energy_added})
      detail::require(added.empty() || added.box().contains(cells),
                      "a view of what the limits add must cover the cells ", cells);
    detail::for_each_repair_pass<Real>(
        {.limits = limits}, nullptr, state, {}, [&](const detail::RepairPass<Real>& pass) {
          launch(cells,
                 detail::TallyRepairs<Eos, Real>{eos_, pass, tally, mass_added, energy_added});
        });
  }

  /// Sets the report's `has_fresh_marks`, since it cannot return a count. Under gravity, give it
  /// the one `potential` that `apply_fluxes` will get.
  template <Launcher Launch, detail::IsPotential... Potential>
  void mark_failing_cells(const Launch& launch, const FluxView<Real>& fluxes, const State& input,
                          const State& base, double dt, double weight, const View<Real>& marks,
                          const Workspace<Real>& work, const Potential&... potential) const {
    mark(launch, {&input, &base, &input, dt, weight}, fluxes, marks, work, potential...);
  }

  /// The same for the `apply_fluxes` that has no weight.
  template <Launcher Launch, detail::IsPotential... Potential>
  void mark_failing_cells(const Launch& launch, const FluxView<Real>& fluxes, const State& input,
                          const State& base, double dt, const View<Real>& marks,
                          const Workspace<Real>& work, const Potential&... potential) const {
    mark(launch, {&input, &base, &input, dt, 1, &base}, fluxes, marks, work, potential...);
  }

  template <Launcher Launch>
  void correct_fluxes(const Launch& launch, const State& state, const View<Real>& marks,
                      const FluxView<Real>& fluxes) const {
    detail::require_complete(state, Eos::has_energy, 1);
    detail::require_on_device(state.grid);
    detail::correct_fluxes(launch, detail::FirstOrderOf<Eos, Real>{eos_}, state, marks, fluxes);
  }

  template <Launcher Launch>
  void correct_fluxes(const Launch& launch, const PrimitiveView<Real>& primitives,
                      const View<Real>& marks, const FluxView<Real>& fluxes) const {
    correct_fluxes(launch, detail::as_state(primitives), marks, fluxes);
  }

  /// Sets the report's `signal_rate`, for `stable_dt`.
  template <Launcher Launch>
  void find_signal_rate(const Launch& launch, const State& state,
                        const Workspace<Real>& work) const {
    find_largest(launch, SignalRate<Eos, Real>(eos_, state, work.report), state.grid, work);
  }

  /// The same under gravity, which also limits Δt to the time of a fall through one cell.
  template <Launcher Launch, std::copy_constructible Potential>
  void find_signal_rate(const Launch& launch, const State& state, const Workspace<Real>& work,
                        const Potential& potential) const {
    using Waves = SignalRate<Eos, Real>;
    find_largest(launch,
                 detail::WithFallRate<Real, Waves, Potential>{Waves(eos_, state, work.report),
                                                              {potential, state.grid.view()}},
                 state.grid, work);
  }

 private:
  using Passes = detail::FluxPasses<Eos, Reconstruction, Solver, Emf, Real>;

  State checked(const State& state, const Workspace<Real>& work) const {
    detail::require_complete(state, Eos::has_energy, layout(0, stepper_).ghosts);
    require_room(work, state.grid);
    return state;
  }
  State checked(const PrimitiveView<Real>& primitives, const Workspace<Real>& work) const {
    return checked(detail::as_state(primitives), work);
  }

  template <Launcher Launch, detail::IsPotential... Potential>
  void mark(const Launch& launch, const detail::Update<Real>& update, const FluxView<Real>& fluxes,
            const View<Real>& marks, const Workspace<Real>& work,
            const Potential&... potential) const {
    const Grid& grid = update.input->grid;
    detail::require_applicable(update, fluxes, Eos::has_energy);
    require_room(work, grid);
    const detail::MarkView<Real> marked(marks, grid);
    // Scalars cannot make a cell fail.
    FluxView<Real> of_gas = fluxes;
    State input = *update.input;
    State base = *update.base;
    for (Components<Real>* each : std::initializer_list<Components<Real>*>{
             &input, &base, &of_gas.face[0], &of_gas.face[1], &of_gas.face[2]})
      each->scalars.clear();
    Real* next = work.scratch.data();
    const State trial = make_state<Real>(grid, {0, Eos::has_energy}, [&](const Box& box) {
      return dense_view(std::exchange(next, next + box.size()), box);
    });
    apply(launch,
          {&input, &base, &trial, update.dt, update.weight,
           update.start == update.input ? &input : &base},
          of_gas, potential...);
    detail::clear_flag(launch, work.report->has_fresh_marks);
    launch(grid.cell_box(), detail::MarkFailingCells<Eos, Real>{eos_, trial, marked, work.report});
  }

  template <Launcher Launch>
  void apply(const Launch& launch, const detail::Update<Real>& update,
             const FluxView<Real>& fluxes) const {
    detail::apply_fluxes<0>(launch, update, fluxes, Eos::has_energy);
  }

  template <Launcher Launch, std::copy_constructible Potential>
  void apply(const Launch& launch, const detail::Update<Real>& update, const FluxView<Real>& fluxes,
             const Potential& potential) const {
    const Grid& grid = update.input->grid;
    detail::update_under_gravity(
        detail::ByIndex<Real, Launch>{launch},
        detail::ComputedPotential<Real, Potential>{potential, grid.view()}, update, fluxes,
        stepper_, [&](bool is_density) {
          is_density ? launch(grid.cell_box(),
                              detail::ApplyFluxes<Real, 1>(update, fluxes, component::density))
                     : detail::apply_fluxes<1>(launch, update, fluxes, Eos::has_energy);
        });
  }

  template <Launcher Launch, std::invocable<Index3> Rate>
  void find_largest(const Launch& launch, const Rate& rate, const Grid& grid,
                    const Workspace<Real>& work) const {
    require_room(work, grid);
    detail::reduce(launch, rate, grid.cell_box(), work.scratch.data(), &work.report->signal_rate);
  }

  void require_room(const Workspace<Real>& work, const Grid& grid) const {
    detail::require_room(work, grid, scratch_size(grid, stepper_));
  }

  Eos eos_;
  Stepper stepper_;
  Passes passes_;
};

/// From a copy of the report on the host, once the device has finished. Throws if it shows a fault.
inline double stable_dt(const Report& report, const Grid& grid, std::optional<double> cfl = {}) {
  require_healthy(report, grid);
  detail::require_cfl(cfl.value_or(1));
  detail::require(detail::is_positive(report.signal_rate), "the report's signal rate is ",
                  report.signal_rate, ": call find_signal_rate, and wait for the device");
  return detail::Courant(cfl, grid.dimensions()).dt(report.signal_rate + report.diffusion_rate);
}

}  // namespace uct::device
