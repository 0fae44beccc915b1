// Gravity as a term of the step: its force, its limit on Δt, and its ghosts at outflow boundaries.
#pragma once

#include <uct/physics/gravity/force.hpp>
#include <uct/physics/gravity/warnings.hpp>
#include <uct/sweep/lanes.hpp>

namespace uct::detail {

template <Precision Real>
class Gravity final : public Physics<Real> {
 public:
  explicit Gravity(Run<Real>& run) : run_(run) {
    this->needs = {.mass_fluxes = run.backend->has_energy, .is_force = true, .drains_energy = true};
  }

  [[gnu::cold]] void check(const Blocks<Real>& states) override {
    GravityWarnings found;
    for (std::size_t n = 0; n < states.size(); ++n)
      found.add(block(n).ghosts, *run_.backend->gas, states[n]);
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

  void limit_step(const Blocks<Real>& states, double time, StepLimit& limit) override {
    prepare(states, time, 0);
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
    for (std::size_t n = 0; n < inputs.size(); ++n) {
      if (block(n).potential.centres.empty() || block(n).grid != inputs[n].grid)
        sample(block(n), inputs[n].grid);
    }
  }

  void add_source(const Stage<Real>& stage) override {
    const InLanes<Real> in_lanes{is_contiguous(stage.input.density) &&
                                 is_contiguous<Real>(stage.output) &&
                                 (stage.fluxes == nullptr || is_contiguous(*stage.fluxes))};
    add_gravity(in_lanes, block(stage.block).potential, stage.input, stage.fluxes, stage.output,
                stage.dt);
  }

 private:
  struct Block {
    explicit Block(const Run<Real>& run) : ghosts(*run.backend->gas, run.options.potential) {}

    HydrostaticGhosts<Real> ghosts;
    Grid grid;
    Storage<Real> storage;
    SampledPotential<Real> potential;
    double fall_rate = 0;
    Index3 steepest;
  };

  Block& block(std::size_t n) {
    while (blocks_.size() <= n) blocks_.add(run_);
    return blocks_[n];
  }

  [[gnu::cold]] void sample(Block& own, const Grid& grid) const {
    own.potential = {};
    own.storage.clear();
    own.grid = grid;
    const auto sampled = [&](int axis) {
      const View<Real> view = own.storage.add(axis < 0 ? grid.cell_box() : grid.face_box(axis));
      for_each_index(view.box(), [&](Index3 at) {
        const Vector3 r = axis < 0 ? grid.cell_centre(at) : grid.face_centre(axis, at);
        view(at) = static_cast<Real>(run_.options.potential(r));
        require(is_finite(view(at)), "the potential is not finite at (", r.x, ", ", r.y, ", ", r.z,
                ")");
      });
      return PlainView(view);
    };
    SampledPotential<Real> potential;
    for (int axis = 0; axis < grid.dimensions(); ++axis) potential.faces[axis] = sampled(axis);
    potential.centres = sampled(-1);

    own.fall_rate = 0;
    for_each_index(grid.cell_box(), [&](Index3 cell) {
      for (int axis = 0; axis < grid.dimensions(); ++axis) {
        for (const Index3 face : {cell, cell + unit(axis)})
          potential.varying[axis] |= potential.faces[axis](face) != potential.centres(cell);
      }
      const double rate = fall_rate<Real>(potential, grid, cell);
      if (rate > own.fall_rate) own.steepest = cell;
      own.fall_rate = std::max(own.fall_rate, rate);
    });
    own.potential = potential;
  }

  Run<Real>& run_;
  Pool<Block> blocks_;
};

}  // namespace uct::detail
