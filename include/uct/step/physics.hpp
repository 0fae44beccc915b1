// The one interface through which a term joins the step. The step loop knows no other physics.
#pragma once

#include <uct/repair/floors.hpp>
#include <uct/stencil/face_fluxes.hpp>
#include <uct/step/mesh.hpp>
#include <uct/step/step_limit.hpp>

namespace uct {

/// A Runge-Kutta stage of one block, as a source term sees it: add `dt` × S(`input`, `time`) to the
/// interior of `output`. `dt` includes the weight of the stage, and the ghosts of `input` are
/// filled.
template <Precision Real = double>
struct Stage {
  const StateView<Real>& input;
  const StateView<Real>& output;
  double time, dt;
  std::size_t block = 0;
  /// It holds the fluxes of mass, if a term needs them.
  const FluxView<Real>* fluxes = nullptr;
  /// The caller's records of these fluxes, which a term that refluxes must keep true.
  std::span<const FluxView<Real>* const> recorded{};
};

/// Half a step in which a term acts alone: it sets the interior of `to` from `from`.
template <Precision Real = double>
struct SplitStep {
  Blocks<Real> from, to;
  double time, dt, end;
};

enum class HalfStepRead { none, density, all };

/// What a term asks of the step.
template <Precision Real = double>
struct Needs {
  /// The layers of ghosts that it reads.
  int ghosts = 1;
  /// Turn it off if `add_source` does nothing: a stage is then checked while it is still in cache.
  bool source = true;
  /// Likewise if `add_fluxes` and `add_emfs` do nothing.
  bool fluxes = true;
  bool mass_fluxes = false;
  /// Its fluxes may take a concentration out of its range, so scalars are not held in bounds.
  bool unbounds_scalars = false;
  /// It leaves `Stepper::hancock` a step of one sweep, which is faster. So `predict` must stand for
  /// its source in the first half of the step, its source may read no ghosts, and its fluxes may
  /// not depend on the state.
  bool predicts = false;
  /// How much of its `input` the source of such a term reads. The rest is not made.
  HalfStepRead half_step = HalfStepRead::all;

  /// Its source is a force that a well-balanced equilibrium must include.
  bool is_force = false;
  /// Its source can rightly take all the energy of a cell, which then gets a pressure repair.
  bool drains_energy = false;
  /// Its source corrects for fluxes that have changed since the update, and follows split terms
  /// too.
  bool refluxes = false;
  /// It changes the mass flux. So it comes before the scalars, and first-order fluxes replace it.
  bool joins_scheme = false;
  /// It also adds to the hoop stress: the flux along an ignorable angle, which lies in cells.
  bool hoop_stress = false;
  /// Views for each stage to fill with its fluxes, on a lone block.
  std::span<const FluxView<Real>> recorded{};
  /// Arrays on the edges along each axis that `add_fluxes` reads, for a CPU to prefetch.
  std::span<const View<Real>> prefetched{};
};

/// A term of the equations. Override what it does, and add it to `Options::physics`. Every process
/// calls the hooks that take `Blocks` in the same order, so those may communicate. A stage or a
/// step may be repeated, so no hook should count its calls.
template <Precision Real = double>
class Physics {
 public:
  Needs<Real> needs{};

  virtual ~Physics() = default;

  /// Sees the initial state with its boundaries applied, and may throw.
  virtual void check(const Blocks<Real>& /*states*/) {}
  /// Shortens the step that starts from `states`, whose ghosts are not filled.
  virtual void limit_step(const Blocks<Real>& /*states*/, double /*time*/, StepLimit& /*limit*/) {}
  /// May change the ghosts that the boundaries have just filled.
  virtual void adjust_ghosts(const Blocks<Real>& /*states*/) {}

  /// Starts a stage. The ghosts are filled, and `dt` is that of the whole step.
  virtual void prepare(const Blocks<Real>& /*inputs*/, double /*time*/, double /*dt*/) {}
  /// These two are called on any thread, for pieces of a block that may overlap. The state is then
  /// partly updated, so they cannot throw: check in `prepare`.
  virtual void add_fluxes(const FaceFluxes<Real>& /*fluxes*/) const noexcept {}
  virtual void add_emfs(const EdgeEmfs<Real>& /*emfs*/) const noexcept {}
  virtual void add_source(const Stage<Real>& /*stage*/) {}
  /// For a term that `predicts`, and called like `add_fluxes`: adds to the change of the primitives
  /// and to the emfs in Hancock's predictor. A ghost must get what the cell that it copies gets.
  virtual void predict(const PredictedCells<Real>& /*cells*/) const noexcept {}
  virtual void predict_emfs(const EdgeEmfs<Real>& /*emfs*/) const noexcept {}

  /// If true, which all processes must agree on, the term stays out of this step's stages. It acts
  /// alone for half a step before them and after them (Strang splitting).
  virtual bool splits_off(const Blocks<Real>& /*states*/, double /*dt*/) { return false; }
  /// The ghosts of `step.from` are filled, if it needs any. The result is for pressure repairs.
  virtual Donors advance_alone(const SplitStep<Real>& /*step*/) {
    throw std::logic_error("a term that splits off must override advance_alone");
  }
};

}  // namespace uct
