// A stage for a GPU, or any other device. The views are the usual ones, but point into the device's
// memory: nothing here reads them on the host. It needs neither xsimd nor any GPU library.
#pragma once

#include <span>
#include <uct/device/flux_functors.hpp>
#include <uct/device/periodic.hpp>
#include <uct/device/signal_rate.hpp>
#include <uct/device/update_functors.hpp>
#include <uct/grid/diagnostics.hpp>
#include <uct/grid/fields.hpp>
#include <uct/grid/initial_data.hpp>
#include <uct/grid/primitive_view.hpp>
#include <uct/interop/host_arrays.hpp>
#include <uct/physics/gravity/force.hpp>
#include <uct/policies.hpp>
#include <uct/repair/first_order.hpp>
#include <uct/repair/floors.hpp>
#include <uct/step/step_limit.hpp>
#include <uct/step/steppers.hpp>

namespace uct::detail {

template <EquationOfState Eos, Precision Real>
struct FirstOrderOf {
  Eos eos;

  [[nodiscard]] UCT_KERNEL Flux<Real> first_order_flux(const PlainState<Real>& state, int axis,
                                                       Index3 face) const {
    return detail::first_order_flux(eos, state, axis, face);
  }
  [[nodiscard]] UCT_KERNEL Real first_order_emf(const PlainState<Real>& state, int axis,
                                                Index3 edge) const {
    return detail::first_order_emf(eos, state, axis, edge);
  }
};

/// Keeps the count of a repair in arrays, any of which may be empty.
template <EquationOfState Eos, Precision Real>
struct TallyRepairs {
  Eos eos;
  RepairPass<Real> pass;
  PlainView<Real> tally, mass, energy;

  UCT_KERNEL void operator()(Index3 cell) const {
    const Repairs done = CellRepair<Eos, Real>(eos, pass, cell).run();
    if (done.total() == 0) return;
    tally.add(cell, Real(1));
    mass.add(cell, static_cast<Real>(done.mass_added));
    energy.add(cell, static_cast<Real>(done.energy_added));
  }
};

/// The larger of the signal rate and the rate of free fall.
template <Precision Real, class Waves, class Potential>
struct WithFallRate {
  Waves waves;
  ComputedPotential<Real, Potential> potential;

  UCT_KERNEL Real operator()(Index3 cell) const {
    return max(waves(cell), static_cast<Real>(fall_rate<Real>(potential, potential.grid, cell)));
  }
};

}  // namespace uct::detail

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

  static constexpr int required_ghosts = ghosts_for<Reconstruction>;

  /// The stepper matters only to how scalars are reconstructed.
  explicit Stage(const Eos& eos, Stepper stepper = Stepper::rk2)
      : Stage(eos, stepper, Policies{}) {}
  Stage(const Eos& eos, Stepper stepper, const Policies& policies)
      : eos_(eos), stepper_(stepper), policies_(policies) {
    detail::require_suited<Solver>(eos);
    detail::require_suited<Emf>(eos);
  }

  static constexpr Layout layout(int scalars = 0) {
    return {required_ghosts, Eos::has_energy, scalars};
  }

  /// In numbers, not bytes.
  static std::size_t scratch_size(const Grid& grid) {
    const Index maxima = std::min(grid.cell_box().size(), detail::many_maxima) + detail::few_maxima;
    const Index trial_state = component::scalar(0) * grid.cell_box().extended(grid.active()).size();
    return static_cast<std::size_t>(
        std::max({Records::size(grid, required_ghosts), maxima, trial_state}));
  }

  /// The ghosts must be filled. Each view of `fluxes` must be empty or cover the whole block. If
  /// the report then shows a fault, the fluxes round that cell mean nothing.
  template <Launcher Launch>
  void compute_fluxes(const Launch& launch, const State& state, const FluxView<Real>& fluxes,
                      const Workspace<Real>& work) const {
    const Grid& grid = state.grid;
    detail::require_complete(state, Eos::has_energy, required_ghosts);
    detail::require_recordable(state, fluxes);
    require_room(work, grid);
    const auto& [reconstructor, solver, emf] = policies_;
    const detail::PlainState plain(state);
    const Records records(work.scratch.data(), grid, required_ghosts);
    const detail::FluxTargets<Real> x(fluxes, grid, 0);
    const detail::FluxTargets<Real> y(fluxes, grid, 1);
    const detail::FluxTargets<Real> z(fluxes, grid, 2);

    const Box all_cells = grid.cell_box(required_ghosts);
    launch(all_cells,
           detail::SolveFaces<Eos, Reconstruction, Solver, Emf, Real>{
               eos_, reconstructor, solver, emf, plain, {x, y, z}, records, work.report});
    if (grid.dimensions() > 1) {
      launch(grid.cell_box().extended(grid.active()),
             detail::AssembleEdges<Eos, Reconstruction, Emf, Real>{
                 eos_, reconstructor, emf, plain, {x.edge, y.edge, z.edge}, records});
      average_on_axis(grid, fluxes.edge[detail::Poles(grid).axial()], launch);
    }
    const bool linear = detail::has_linear_scalars(stepper_, {}, Reconstruction::radius);
    for (std::size_t n = 0; n < state.scalars.size(); ++n)
      launch(all_cells, detail::CarryScalar<Reconstruction, Real>{
                            reconstructor, linear, plain, {state, fluxes, n}, work.report});
  }

  template <Launcher Launch>
  void compute_fluxes(const Launch& launch, const PrimitiveView<Real>& primitives,
                      const FluxView<Real>& fluxes, const Workspace<Real>& work) const {
    compute_fluxes(launch, detail::as_state(primitives), fluxes, work);
  }

  /// output = base + weight (input − base + dt L). Any of the three states may be the same one.
  template <Launcher Launch>
  void apply_fluxes(const Launch& launch, const FluxView<Real>& fluxes, const State& input,
                    const State& base, const State& output, double dt, double weight) const {
    const detail::Update<Real> update{&input, &base, &output, dt, weight};
    detail::apply_fluxes<0>(launch, update, fluxes, Eos::has_energy);
  }

  /// The same under gravity. `potential(Vector3)` is called on the device.
  template <Launcher Launch, std::copy_constructible Potential>
  void apply_fluxes(const Launch& launch, const FluxView<Real>& fluxes, const State& input,
                    const State& base, const State& output, double dt, double weight,
                    const Potential& potential) const {
    apply(launch, {&input, &base, &output, dt, weight}, fluxes, potential);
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
  template <Launcher Launch, std::copy_constructible... Potential>
  void mark_failing_cells(const Launch& launch, const FluxView<Real>& fluxes, const State& input,
                          const State& base, double dt, double weight, const View<Real>& marks,
                          const Workspace<Real>& work, const Potential&... potential) const {
    detail::require_applicable<Real>({&input, &base, &input, dt, weight}, fluxes, Eos::has_energy);
    require_room(work, input.grid);
    const detail::MarkView<Real> marked(marks, input.grid);
    // Scalars cannot make a cell fail.
    FluxView<Real> of_gas = fluxes;
    State gas_input = input;
    State gas_base = base;
    for (Components<Real>* each : std::initializer_list<Components<Real>*>{
             &gas_input, &gas_base, &of_gas.face[0], &of_gas.face[1], &of_gas.face[2]})
      each->scalars.clear();
    Real* next = work.scratch.data();
    const State trial = make_state<Real>(input.grid, {0, Eos::has_energy}, [&](const Box& box) {
      return dense_view(std::exchange(next, next + box.size()), box);
    });
    apply_fluxes(launch, of_gas, gas_input, gas_base, trial, dt, weight, potential...);
    detail::clear_flag(launch, work.report->has_fresh_marks);
    launch(input.grid.cell_box(),
           detail::MarkFailingCells<Eos, Real>{eos_, trial, marked, work.report});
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
  using Records = detail::FaceRecords<Emf, Real>;

  template <Launcher Launch, std::copy_constructible Potential>
  void apply(const Launch& launch, const detail::Update<Real>& update, const FluxView<Real>& fluxes,
             const Potential& potential) const {
    const Grid& grid = update.input->grid;
    detail::update_under_gravity(
        detail::ByIndex<Real, Launch>{launch},
        detail::ComputedPotential<Real, Potential>{potential, grid.view()}, update, fluxes,
        stepper_ == Stepper::hancock, [&](bool is_density) {
          is_density ? launch(grid.cell_box(),
                              detail::ApplyFluxes<Real, 1>(update, fluxes, component::density))
                     : detail::apply_fluxes<1>(launch, update, fluxes, Eos::has_energy);
        });
  }

  template <Launcher Launch, std::invocable<Index3> Rate>
  static void find_largest(const Launch& launch, const Rate& rate, const Grid& grid,
                           const Workspace<Real>& work) {
    require_room(work, grid);
    detail::reduce(launch, rate, grid.cell_box(), work.scratch.data(), &work.report->signal_rate);
  }

  static void require_room(const Workspace<Real>& work, const Grid& grid) {
    detail::require_room(work, grid, scratch_size(grid));
  }

  Eos eos_;
  Stepper stepper_;
  Policies policies_;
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
