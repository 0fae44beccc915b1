#pragma once

#include <cstdio>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <uct/grid/boundaries.hpp>
#include <uct/step/physics.hpp>
#include <vector>

namespace uct {
namespace detail {

template <Precision Real>
class Run;

/// Only a program that sets `make` compiles the term.
template <Precision Real>
struct DiffusionMaker {
  std::function<std::shared_ptr<Physics<Real>>(Run<Real>&, BackgroundShear)> make{};
  BackgroundShear shear{};
};

}  // namespace detail

template <Precision Real>
inline constexpr double default_divergence_tolerance = std::same_as<Real, float> ? 1e-3 : 1e-9;

template <Precision Real = double>
struct Options {
  Stepper stepper = Stepper::rk2;
  /// C in Δt = C D / max Σ (abs(v) + cf)/Δ, in D dimensions. Unset, it is `default_cfl`.
  std::optional<double> cfl{};

  /// Fills every ghost of the state that it is given, which is not always the caller's own.
  std::function<void(const StateView<Real>&, double time)> boundary = Boundaries{};
  std::function<void(const Stage<Real>&)> source{};
  /// Filled with the fluxes and emfs of each stage, before `source` is called. Diffusion that RKL2
  /// advances lies outside the stages, so for a budget use `integrated_fluxes`.
  std::vector<FluxView<Real>> recorded_fluxes{};
  /// For blocks that step together: replaces each value by its maximum over all of them.
  std::function<void(std::span<double>)> max_over_blocks{};

  /// Redoes the faces and edges of a cell at first order if a stage would leave it unphysical,
  /// and likewise keeps scalars in bounds. Without it, only `floors` change a cell.
  bool flux_correction = true;
  /// The paper's E ← E − (Bc² − B̄f²)/2 after each stage. Total energy is then not conserved.
  bool energy_correction = false;
  std::optional<Floors> floors{};
  /// The largest `max_div_b` that initial data may have.
  double divergence_tolerance = default_divergence_tolerance<Real>;

  /// Where flux correction is not enough, adds the least energy that makes the pressure physical.
  /// Turn it off to conserve energy strictly, or fail.
  bool pressure_repair = true;
  /// A further limit on the Δt that starts from a state, such as the time scale of `source`.
  std::function<double(const StateView<Real>&, double time)> max_dt{};
  /// Told once of each option that is unsafe or cannot act. Of blocks that step together, the one
  /// that holds the first cell is told.
  std::function<void(const std::string&)> warn = [](const std::string& text) {
    std::fprintf(stderr, "warning: %s\n", text.c_str());
  };

  Limits limits{};
  /// Gravity is −∇ of this. It is sampled once, and again whenever the block changes.
  std::function<double(Vector3)> potential{};
  /// Sets the interior of the state that it is given to one that whole steps then keep to
  /// round-off. It should be steady under the potential and the boundaries; `source` is left out.
  std::function<void(const StateView<Real>&)> equilibrium{};
  /// The first so many scalars sum to the density.
  int mass_fractions = 0;
  /// Give it a `uct::Diffusion`. It is for whole steps; stages have `DiffusiveFluxes`.
  detail::DiffusionMaker<Real> diffusion{};
  /// Each step that succeeds adds to these the time integral of its fluxes and emfs. Like
  /// `recorded_fluxes`, they may cover any part of any flux.
  std::vector<FluxView<Real>> integrated_fluxes{};
  /// Further terms. Their sources are added in this order, after the library's and before `source`.
  /// Of those that split off, the last is the outermost.
  std::vector<std::shared_ptr<Physics<Real>>> physics{};
  /// Any other Runge-Kutta method, in place of `stepper`.
  std::vector<StageRule> stage_rules{};
};

struct StepReport {
  /// What `stable_dt` would return for the new state.
  double stable_dt = 0;
  Repairs repairs{};
};

namespace detail {

template <Precision Real>
[[gnu::cold]] void require_sound(const Options<Real>& options) {
  require_cfl(options.cfl.value_or(1), euler_steps(options.stage_rules));
  require(bool(options.boundary), "the options have no boundary callable");
  const Floors floors = options.floors.value_or(Floors{1, 1});
  require(is_positive(static_cast<Real>(floors.density)) &&
              is_positive(static_cast<Real>(floors.pressure)),
          "floors must be finite and positive, not ", floors.density, " and ", floors.pressure);
  require(!is_nan(options.divergence_tolerance) && options.divergence_tolerance >= 0,
          "the tolerance on div B cannot be ", options.divergence_tolerance);
  require_sound(options.limits);
  require(options.mass_fractions >= 0, "there cannot be ", options.mass_fractions,
          " mass fractions");
  require(!options.equilibrium || !options.energy_correction,
          "an equilibrium cannot be kept under the energy correction");
  require(options.stage_rules.empty() || options.stepper == Stepper::rk2,
          "options.stage_rules replace options.stepper, so set only one of them");
  for (const auto& term : options.physics) {
    require(term != nullptr, "options.physics holds a null pointer");
    require(term->needs.ghosts >= 0, "a term cannot need ", term->needs.ghosts, " ghosts");
    require(
        !options.equilibrium || options.stepper != Stepper::hancock || !term->needs.is_force ||
            term->needs.predicts,
        "under the hancock stepper, a force that an equilibrium balances must set needs.predicts");
  }
}

/// The `Boundaries` that `options.boundary` is, or null for any other callable.
template <Precision Real>
const Boundaries* built_in_boundaries(const Options<Real>& options) {
  return options.boundary.template target<Boundaries>();
}

/// Does what `Boundaries{}` does, without compiling the other kinds of boundary.
struct PeriodicBoundaries {
  template <Precision Real>
  void operator()(const StateView<Real>& state, double /*time*/) const {
    const Index ghosts = state.ghosts();
    for (int axis = 0; axis < state.grid.dimensions(); ++axis) {
      Boundaries{}.require_fit(state.grid, axis);
      state.walls.set_periodic(axis);
      fill_periodic(state, axis, ghosts, boundary_span(state, component::density, axis, ghosts));
    }
  }
};

template <Precision Real>
bool has_default_boundary(const Options<Real>& options, int dimensions = 3) {
  const Boundaries* sides = built_in_boundaries(options);
  return sides != nullptr ? sides->are_periodic(dimensions)
                          : options.boundary.template target<PeriodicBoundaries>() != nullptr;
}

}  // namespace detail

}  // namespace uct
