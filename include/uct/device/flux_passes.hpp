// The launches that find the fluxes of a block.
#pragma once

#include <uct/device/flux_functors.hpp>
#include <uct/grid/primitive_view.hpp>

namespace uct::detail {

template <class Input, class Real>
concept StateOrPrimitives = std::convertible_to<const Input&, const StateView<Real>&> ||
                            std::convertible_to<const Input&, const PrimitiveView<Real>&>;

/// It is called on the device, so the host cannot ask what it returns.
template <class Potential>
concept IsPotential = std::copy_constructible<Potential> && !std::convertible_to<Potential, double>;

template <EquationOfState Eos, Reconstructor Reconstruction, RiemannSolver<Eos> Solver,
          EmfAverager<Eos> Emf, Precision Real>
struct FluxPasses {
  using State = StateView<Real>;
  using Work = device::Workspace<Real>;

  Eos eos;
  Reconstruction reconstructor;
  Solver solver;
  Emf emf;

  static Index scratch_size(const Grid& grid, bool predicts) {
    return Records::size(grid, ghosts_for<Reconstruction>) +
           (predicts ? HalfStepArrays<Real>::size(grid) : 0);
  }

  template <class Launch, Reconstructor R>
  void solve(const Launch& launch, const R& reconstruct, bool linear_scalars, const State& state,
             const FluxView<Real>& fluxes, const Work& work) const {
    solve_with(launch, reconstruct, NoHalfStep{}, state, fluxes, work, [&](std::size_t /*scalar*/) {
      return ScalarStates<R, Real>{reconstruct, linear_scalars};
    });
  }

  /// `given` is the half step, or null.
  template <class Launch, IsPotential Potential = NoPotential>
  void solve_at_half_step(const Launch& launch, const State& state, const State* given,
                          const FluxView<Real>& fluxes, double dt, const Work& work,
                          const Potential& potential = {}) const {
    const HalfStepArrays<Real> half = predict(launch, state, given, dt, work, potential);
    solve_with(launch, reconstructor, half, state, fluxes, work,
               [&](std::size_t n) { return scalar_predictor(half, state, given, n); });
  }

  template <class Launch, IsPotential Potential = NoPotential>
  void write_half_step(const Launch& launch, const State& state, const State& to, double dt,
                       const Work& work, const Potential& potential = {}) const {
    const Grid& grid = state.grid;
    const HalfStepArrays<Real> half = predict(launch, state, nullptr, dt, work, potential);
    launch(grid.cell_box().extended(grid.active()), WriteHalfStep<Eos, Real>{eos, half, to});
    set_field_on_axis(to, launch);
    for (std::size_t n = 0; n < state.scalars.size(); ++n) {
      const auto predictor = scalar_predictor(half, state, nullptr, n);
      launch(grid.cell_box(), WriteHalfScalar<std::remove_const_t<decltype(predictor)>, Real>{
                                  predictor, to.density, to.scalars[n]});
    }
  }

 private:
  using Records = FaceRecords<Emf, Real>;

  template <class Launch, Reconstructor R, class Half, std::invocable<std::size_t> StatesOf>
  void solve_with(const Launch& launch, const R& reconstruct, const Half& half, const State& state,
                  const FluxView<Real>& fluxes, const Work& work,
                  const StatesOf& states_of_scalar) const {
    const Grid& grid = state.grid;
    require_recordable(state, fluxes);
    const PlainState plain(state);
    const Records records(work.scratch.data(), grid, ghosts_for<Reconstruction>);
    const FluxTargets<Real> x(fluxes, grid, 0);
    const FluxTargets<Real> y(fluxes, grid, 1);
    const FluxTargets<Real> z(fluxes, grid, 2);

    const Box all_cells = grid.cell_box(stencils_of<R, Emf>(HasHalfStep<Half>).ghosts());
    launch(all_cells,
           SolveFaces<Eos, R, Solver, Emf, Real, Half>{
               eos, reconstruct, solver, emf, plain, {x, y, z}, records, work.report, half});
    if (grid.dimensions() > 1) {
      launch(grid.cell_box().extended(grid.active()),
             AssembleEdges<Eos, R, Emf, Real, Half>{
                 eos, reconstruct, emf, plain, {x.edge, y.edge, z.edge}, records, half});
      average_on_axis(grid, fluxes.edge[Poles(grid).axial()], launch);
    }
    for (std::size_t n = 0; n < state.scalars.size(); ++n)
      launch(all_cells, CarryScalar<decltype(states_of_scalar(n)), Real>{
                            states_of_scalar(n), plain, {state, fluxes, n}, work.report});
  }

  template <class Launch, IsPotential Potential>
  HalfStepArrays<Real> predict(const Launch& launch, const State& state, const State* given,
                               double dt, const Work& work, const Potential& potential) const {
    const Grid& grid = state.grid;
    const HalfStepArrays<Real> half(work.scratch.data() + scratch_size(grid, false), grid, dt);
    FluxView<Real> emfs;
    for (int axis = 0; axis < 3; ++axis) emfs.edge[axis] = half.emf(axis);
    const Box covered = emfs.edge[0].box();
    if (grid.dimensions() > 1)
      launch(covered,
             PredictEmfs<Eos, Real>{eos, state, {emfs.edge[0], emfs.edge[1], emfs.edge[2]}});
    PredictCells<Eos, Reconstruction, Real, Potential> cells{
        eos, reconstructor, potential, state, plain_or_empty(given), {}, half, work.report};
    const Update<Real> update{&state, nullptr, nullptr, dt / 2};
    for (int axis = 0; axis < grid.dimensions(); ++axis)
      cells.fields[axis] = NewValue<Real>(update, emfs, component::field(axis));
    launch(covered, cells);
    return half;
  }

  auto scalar_predictor(const HalfStepArrays<Real>& half, const State& state, const State* given,
                        std::size_t n) const {
    return ScalarPredictor<Eos, Reconstruction, Real>{
        eos,
        reconstructor,
        half.step,
        state,
        plain_or_empty(given),
        state.scalars[n],
        given != nullptr ? given->scalars[n] : View<Real>{}};
  }

  static PlainState<Real> plain_or_empty(const State* state) {
    return state != nullptr ? PlainState<Real>(*state) : PlainState<Real>();
  }
};

}  // namespace uct::detail
