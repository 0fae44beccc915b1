// Gravity as a term of the step: its force, its limit on Δt, and its ghosts at outflow boundaries.
#pragma once

#include <climits>
#include <uct/physics/gravity/force.hpp>
#include <uct/physics/gravity/warnings.hpp>
#include <uct/physics/gravity/wide_potential.hpp>

namespace uct::detail {

/// Lets the host run a formula that is device code on a function that is not. No device calls it.
struct HostPotential {
  const std::function<double(Vector3)>* function;

  UCT_PORTABLE double operator()([[maybe_unused]] Vector3 r) const {
#ifdef UCT_ON_DEVICE
    return 0;
#else
    return (*function)(r);
#endif
  }
};

template <Precision Real, TermLoops<Real> Loops>
class Gravity final : public Physics<Real> {
 public:
  /// Under Hancock it must pull on the very density that the centrifugal force has. In a cold disc
  /// the two nearly cancel, and any other estimate of the half step makes the disc unstable.
  Gravity(Run<Real>& run, const Loops& loops) : run_(run), loops_(loops) {
    const bool has_work_flux = run.options.order > 2 && run.backend->has_energy;
    this->needs = Needs<Real>{.fluxes = has_work_flux,
                              .mass_fluxes = run.backend->has_energy,
                              .predicts = true,
                              .half_step = HalfStepRead::density,
                              .is_force = true,
                              .drains_energy = true,
                              .joins_scheme = has_work_flux};
  }

  [[gnu::cold]] void check(const Blocks<Real>& states) override {
    GravityWarnings found;
    for (std::size_t n = 0; n < states.size(); ++n)
      run_.backend->read(states[n], [&](const StateView<Real>& state) {
        found.add(block(n).ghosts, *run_.backend->gas, state);
      });
    found.tell(run_, states);
  }

  /// For a stage whose caller has filled the ghosts of `state`.
  [[gnu::cold]] void review_ghosts(const StateView<Real>& state) {
    const auto load = block(0).ghosts.load_on(state, Walls::outflow);
    if (load.inwards || load.outwards)
      run_.warnings.tell(
          state.grid,
          "stratified gas runs away through outflow ghosts that bear no weight: fill "
          "them with the integrator's fill_ghosts");
  }

  void limit_step(const Blocks<Real>& states, double /*time*/, StepLimit& limit) override {
    sample(states);
    for (std::size_t n = 0; n < states.size(); ++n) {
      const Block& own = block(n);
      const auto rate = [&](const Box& /*cell*/) { return own.fall_rate; };
      const LimitingCells steepest{
          own.grid.offset(), {own.steepest, own.steepest + Index3{1, 1, 1}}, rate};
      limit.raise_rate(own.fall_rate, "gravity", &steepest);
    }
  }

  void adjust_ghosts(const Blocks<Real>& states) override {
    for (std::size_t n = 0; n < states.size(); ++n) block(n).ghosts.apply(states[n]);
  }

  void prepare(const Blocks<Real>& inputs, double /*time*/, double /*dt*/) override {
    sample(inputs);
    for (std::size_t n = 0; run_.options.stepper == Stepper::hancock && n < inputs.size(); ++n) {
      if (block(n).walls != inputs[n].walls) sample_acceleration(block(n), inputs[n].walls);
    }
  }

  void predict(const PredictedCells<Real>& cells) const noexcept override {
    for (int axis = 0; axis < 3; ++axis) {
      const View<Real>& acceleration = blocks_[cells.block].acceleration[axis];
      if (acceleration.empty()) continue;
      loops_.lanes(true).on_this_thread(
          cells.cells(), AddScaled<Real>{cells.change(component::momentum(axis)), acceleration,
                                         static_cast<Real>(cells.dt)});
    }
  }

  void add_fluxes(const FaceFluxes<Real>& fluxes) const noexcept override {
    const int axis = fluxes.axis;
    if (!this->needs.fluxes || !blocks_[fluxes.block].potential.varies(axis)) return;
    const StateView<Real>& input = fluxes.input;
    Box open = input.grid.face_box(axis);
    if (input.walls.reflects(axis, false)) ++open.lower[axis];
    if (input.walls.reflects(axis, true)) --open.upper[axis];
    open = open.within(fluxes.faces());
    if (open.empty()) return;
    const View<Real> energy = fluxes[component::energy];
    loops_.lanes(is_contiguous<Real>(input) && is_contiguous(energy))
        .on_this_thread(
            open,
            AddWorkFlux<Real>{
                blocks_[fluxes.block].potential, axis, input.momentum[axis],
                input.variables == Variables::conserved ? View<Real>{} : input.density, energy});
  }

  void add_source(const Stage<Real>& stage) override {
    add_gravity(lanes_for(stage.input.density, stage.output, stage.fluxes),
                block(stage.block).potential, stage.input, stage.fluxes, stage.output, stage.dt);
  }

  /// For the caller's own stages.
  void apply(const Update<Real>& update, const FluxView<Real>& fluxes) {
    sample({{update.input, 1}});
    update_under_gravity(
        lanes_for(update.input->density, *update.output, &fluxes), block(0).potential, update,
        fluxes, run_.options.stepper, [&](bool is_density) {
          run_.backend->apply(update, fluxes, is_density ? 0 : 1, is_density ? 1 : INT_MAX);
        });
  }

 private:
  struct Block {
    Block(const Run<Real>& run, const Loops& loops) : ghosts(loops, run.options.potential) {}

    HydrostaticGhosts<Real, Loops> ghosts;
    Grid grid;
    Storage<Real> storage;
    SampledPotential<Real> potential;
    double fall_rate = 0;
    Index3 steepest;
    Index3 wraps;  // at fifth order, 1 along each periodic axis
    /// For Hancock's predictor, behind these boundaries.
    std::optional<Walls> walls;
    std::array<View<Real>, 3> acceleration;
    Storage<Real> acceleration_storage;
  };

  auto lanes_for(const View<Real>& density, const StateView<Real>& output,
                 const FluxView<Real>* fluxes) const {
    return loops_.lanes(is_contiguous(density) && is_contiguous<Real>(output) &&
                        (fluxes == nullptr || is_contiguous(*fluxes)));
  }

  Block& block(std::size_t n) {
    while (blocks_.size() <= n) blocks_.add(run_, loops_);
    return blocks_[n];
  }

  void sample(const Blocks<Real>& states) {
    for (std::size_t n = 0; n < states.size(); ++n) {
      Index3 wraps;
      for (int axis = 0; states[n].order > 2 && axis < 3; ++axis)
        wraps[axis] = states[n].walls.wraps(axis) ? 1 : 0;
      Block& own = block(n);
      if (std::exchange(own.wraps, wraps) != wraps || own.potential.centres.empty() ||
          own.grid != states[n].grid)
        sample(own, states[n].grid);
    }
  }

  [[gnu::cold]] void sample_acceleration(Block& own, const Walls& walls) const {
    own.walls.reset();
    own.acceleration = {};
    own.acceleration_storage.clear();
    const ComputedPotential<Real, HostPotential> potential{{&run_.options.potential},
                                                           own.grid.on_host().view()};
    const Box cells = own.grid.cell_box(run_.backend->ghosts - 1);
    for (int axis = 0; axis < own.grid.dimensions(); ++axis) {
      View<Real>& view = own.acceleration[axis];
      for_each_index(cells, [&](Index3 cell) {
        const Real value = acceleration(potential, walls, axis, cell);
        if (value == 0) return;
        if (view.empty()) view = own.acceleration_storage.add(cells);
        view(cell) = value;
      });
      if (!view.empty()) view = loops_.place(own.acceleration_storage, view);
    }
    own.walls = walls;
  }

  [[gnu::cold]] void sample(Block& own, const Grid& placed) const {
    own.potential = {};
    own.walls.reset();
    own.storage.clear();
    own.grid = placed;
    const Grid grid = placed.on_host();
    const bool is_wide = run_.options.order > 2;
    const auto sampled = [&](int axis) {
      const View<Real> view =
          own.storage.add(axis < 0 ? grid.cell_box(is_wide ? 3 : 0) : grid.face_box(axis));
      for_each_index(axis < 0 ? grid.cell_box() : view.box(), [&](Index3 at) {
        const Vector3 r = axis < 0 ? grid.cell_centre(at) : grid.face_centre(axis, at);
        view(at) = static_cast<Real>(run_.options.potential(r));
        require(is_finite(view(at)), "the potential is not finite at (", r.x, ", ", r.y, ", ", r.z,
                ")");
      });
      return view;
    };
    SampledPotential<Real> potential;
    std::array<View<Real>, 3> faces;
    for (int axis = 0; axis < grid.dimensions(); ++axis)
      potential.faces[axis] = faces[axis] = sampled(axis);
    const View<Real> centres = sampled(-1);
    for (int axis = 0; is_wide && axis < grid.dimensions(); ++axis)
      widen_potential(run_.options.potential, grid, axis, own.wraps[axis] != 0, centres,
                      faces[axis]);
    potential.centres = centres;

    own.fall_rate = 0;
    for_each_index(grid.cell_box(), [&](Index3 cell) {
      for (int axis = 0; axis < grid.dimensions(); ++axis) {
        for (const Index3 face : {cell, cell + unit(axis)}) {
          potential.varying[axis] |= potential.faces[axis](face) != potential.centres(cell);
          for (const Index3 beside : {face - unit(axis), face})
            potential.varying[axis] |= is_wide && centres(beside) != centres(cell);
        }
      }
      const double rate = fall_rate<Real>(potential, grid, cell);
      if (rate > own.fall_rate) own.steepest = cell;
      own.fall_rate = std::max(own.fall_rate, rate);
    });
    for (int axis = 0; axis < grid.dimensions(); ++axis)
      potential.faces[axis] = loops_.place(own.storage, faces[axis]);
    potential.centres = loops_.place(own.storage, centres);
    own.potential = potential;
  }

  Run<Real>& run_;
  Loops loops_;
  Pool<Block> blocks_;
};

}  // namespace uct::detail
