// Diffusion inside the stages of a step, where it adds to the fluxes and emfs of the scheme.
#pragma once

#include <uct/diffusion/diffusive_fluxes.hpp>
#include <uct/step/run.hpp>

namespace uct::detail {

/// The heat that viscosity draws from a background shear.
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
class ExplicitDiffusion : public Physics<Real> {
 public:
  ExplicitDiffusion(const Diffusion& diffusion, Run<Real>& run, BackgroundShear shear)
      : diffusion_(diffusion),
        has_emf_(diffusion.resistivity || diffusion.ambipolar),
        is_viscous_(diffusion.viscosity),
        run_(run),
        shear_(shear) {
    this->needs = {.source = is_viscous_ && shear.rate != 0 && run.backend->has_energy,
                   .hoop_stress = true};
  }

  void prepare(const Blocks<Real>& inputs, double /*time*/, double /*dt*/) override {
    sample(inputs, 1);
    for (std::size_t n = 0; n < inputs.size(); ++n) {
      Block& own = blocks_[n];
      const StateView<Real>& input = inputs[n];
      own.in_lanes = {is_contiguous<Real>(input)};
      if (has_emf_)
        find_emfs(own.in_lanes, OnAllThreads{}, own.arrays.diffusivities(), input,
                  own.arrays.emfs());
      for (int axis = 0; axis < 3; ++axis) {
        own.emfs[axis] = {input.grid, own.arrays.emfs(), axis};
        own.fields[axis] = {input.grid, input.field, axis};
        if (is_viscous_)
          own.stresses[axis] = {own.arrays.diffusivities().viscosity, input, axis, shear_};
      }
    }
    this->needs.prefetched =
        has_emf_ && inputs.size() == 1 ? blocks_[0].arrays.emfs() : std::span<const View<Real>>();
  }

  void add_fluxes(const FaceFluxes<Real>& fluxes) const noexcept override {
    const Block& own = blocks_[fluxes.block];
    const int axis = fluxes.axis;
    const int dimensions = fluxes.input.grid.dimensions();
    FluxTargets<Real> to(fluxes);
    // Only the energy correction reads the flux of a field that lies on faces.
    for (int turn = 1; !run_.options.energy_correction && turn < 3; ++turn) {
      if (next_axis(axis, turn) < dimensions) to.field[turn - 1] = {};
    }
    if (has_emf_ && axis < dimensions)
      own.in_lanes.on_this_thread(
          fluxes.faces(),
          AddPoyntingFlux<Real>{
              own.emfs[axis], own.fields[axis], to.energy, {to.field[0], to.field[1]}});
    if (is_viscous_)
      own.in_lanes.on_this_thread(
          fluxes.faces(),
          AddViscousFlux<Real>{
              own.stresses[axis], {to.momentum[0], to.momentum[1], to.momentum[2]}, to.energy});
  }

  void add_emfs(const EdgeEmfs<Real>& along) const noexcept override {
    if (has_emf_)
      InLanes<Real>{true}.on_this_thread(
          along.emfs.box(),
          AddEmf<Real>{blocks_[along.block].emfs[along.axis].views[0], along.emfs});
  }

  void add_source(const Stage<Real>& stage) override {
    if (!this->needs.source) return;
    const Block& own = blocks_[stage.block];
    const InLanes<Real> in_lanes{own.in_lanes.contiguous && is_contiguous(stage.output.energy)};
    in_lanes(stage.output.grid.cell_box(),
             HeatByShear<Real>{own.stresses[0], shear_.axis,
                               static_cast<Real>(-shear_.rate * stage.dt), stage.output.energy});
  }

 protected:
  struct Block {
    DiffusionArrays<Real> arrays;
    // Of the input at hand.
    InLanes<Real> in_lanes{};
    std::array<CyclicVector<Real>, 3> emfs{}, fields{};
    std::array<ViscousStress<Real>, 3> stresses{};
  };

  /// 1 over the longest explicit step of all blocks. It reads no ghosts.
  double rate(const Blocks<Real>& states) {
    sample(states, 0);
    double largest = 0;
    for (std::size_t n = 0; n < states.size(); ++n)
      largest = std::max(largest, blocks_[n].arrays.rate(states[n]));
    return run_.blocks.max(largest);
  }

  const Diffusion diffusion_;
  const bool has_emf_, is_viscous_;
  Run<Real>& run_;
  const BackgroundShear shear_;
  std::vector<Block> blocks_;

 private:
  void sample(const Blocks<Real>& states, Index ghosts) {
    Backend<Real>* const backend = run_.backend;
    const auto read = [backend](const auto&... arguments) {
      backend->read_primitives(arguments...);
    };
    while (blocks_.size() < states.size()) blocks_.push_back({{diffusion_, backend->gas, read}});
    FirstFault faults;
    for (std::size_t n = 0; n < states.size(); ++n)
      blocks_[n].arrays.sample(states[n], ghosts, faults);
    if (diffusion_.resistivity.function() || diffusion_.ambipolar.function() ||
        diffusion_.viscosity.function())
      DiffusionArrays<Real>::require_valid(faults, run_.blocks);
  }
};

}  // namespace uct::detail
