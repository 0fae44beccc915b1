// What whole steps know of diffusion.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <uct/grid/state_view.hpp>

namespace uct {

enum class DiffusionStepping {
  /// RKL2 in the steps where diffusion allows less than half of the Δt that the waves do.
  automatic,
  /// Inside the Runge-Kutta stages, with its limit on Δt.
  explicit_stages,
  /// Half a step of super-time-stepping before the ideal step, and half after.
  rkl2,
};

namespace detail {

/// Changes some fluxes and emfs after the scheme has made them, and before they are used. Each view
/// covers the faces or edges at hand. It is called on any thread.
template <Precision Real>
class Amendments {
 public:
  virtual ~Amendments() = default;
  /// `fluxes` shows the first number of each record, and the others follow `pitch` apart.
  virtual void amend_fluxes(const StateView<Real>& input, int axis, const View<Real>& fluxes,
                            Index pitch) const = 0;
  virtual void amend_emfs(const StateView<Real>& input, int axis, const View<Real>& emfs) const = 0;
  /// Arrays of their own that those read on the edges along each axis, for a sweep to prefetch.
  [[nodiscard]] virtual std::span<const View<Real>> edge_arrays() const { return {}; }
};

/// The flow −rate · x along `axis`, which a shearing box leaves out of its state.
struct BackgroundShear {
  double rate = 0;
  int axis = 1;
};

/// What the terms need to know of the run.
template <Precision Real>
struct Surroundings {
  /// Nothing for a cell that is not admissible.
  std::function<std::optional<Primitive<Real>>(const StateView<Real>&, Index3 cell)> primitive;
  std::function<void(std::span<double>)> max_over_blocks{};
  bool corrects_energy = false;
  BackgroundShear shear{};
  std::function<Real(Real rho, Real p)> bulk_modulus{};
};

/// The divergence of some fluxes is added to components [first, end) of a state, for a time `dt`.
struct SplitUpdate {
  int first, end;
  double dt;
  double share;  // the time for which those fluxes count in the result of the whole split step
};

/// A time over which the terms act alone.
template <Precision Real>
struct SplitStep {
  const StateView<Real>&from, &spare;
  double time, dt;
  double explicit_steps;  // that it would take
  FunctionRef<void(const StateView<Real>&, double time)> fill_ghosts;
  /// The fluxes are those of `input`.
  FunctionRef<void(const FluxView<Real>&, const StateView<Real>& input,
                   const StateView<Real>& output, const SplitUpdate&)>
      apply;
};

template <Precision Real>
class AddedTerms : public Amendments<Real> {
 public:
  [[nodiscard]] virtual DiffusionStepping stepping() const = 0;
  /// 1 over the longest explicit step of all blocks. It reads no ghosts.
  virtual double rate(const StateView<Real>& state) = 0;
  /// After `rate`: the same for some cells, and for the resistivity, the ambipolar term or the
  /// viscosity alone.
  virtual double rate_of_term(int term, const StateView<Real>& state, const Box& cells) const = 0;
  /// The longest whole step of all blocks whose halves `advance_alone` takes accurately. `step.dt`
  /// is any time of that order. It changes no state, and does not use `step.spare`.
  virtual double accurate_dt(const SplitStep<Real>& step) = 0;
  /// Before a sweep of `input`, whose ghosts are filled.
  virtual void prepare(const StateView<Real>& input) = 0;
  /// What is no flux: the heat that viscosity draws from a background shear.
  virtual void add_source(const StateView<Real>& output, double dt) const = 0;
  /// The result stays valid until the call after next.
  virtual const StateView<Real>& advance_alone(const SplitStep<Real>& step) = 0;
};

template <Precision Real>
struct AddedTermsMaker {
  std::function<std::unique_ptr<AddedTerms<Real>>(const Surroundings<Real>&)> make{};
};

}  // namespace detail
}  // namespace uct
