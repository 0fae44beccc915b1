#pragma once

#include <uct/diffusion/coefficients.hpp>
#include <uct/diffusion/passes.hpp>
#include <uct/grid/fields.hpp>
#include <uct/grid/primitive_view.hpp>
#include <uct/repair/faults.hpp>
#include <uct/sweep/cell_kernels.hpp>
#include <uct/sweep/lanes.hpp>

namespace uct {
namespace detail {

/// The diffusivities of one block at a time, and room for its emfs.
template <Precision Real>
class DiffusionArrays {
 public:
  DiffusionArrays(const Diffusion& diffusion, const Surroundings<Real>& run)
      : given_{diffusion.resistivity, diffusion.ambipolar, diffusion.viscosity},
        primitive_(run.primitive),
        blocks_{run.max_over_blocks} {}

  [[nodiscard]] const CellDiffusivities<Real>& diffusivities() const { return diffusivities_; }
  [[nodiscard]] const std::array<View<Real>, 3>& emfs() const { return emfs_; }

  /// Works out those that are functions, in the interior and so many ghosts.
  void sample(const StateView<Real>& state, Index ghosts) {
    require_complete(state, !state.energy.empty(), ghosts);
    if (state.grid.cell_box(1) != cells_) resize(state.grid);
    for (int n = 0; n < 3; ++n) {
      if (given_[n].function()) sample_function(n, state, ghosts);
    }
  }

  /// Of all blocks.
  double rate(const StateView<Real>& state) {
    sample(state, 0);
    const bool is_constant =
        state.grid.is_uniform() && !given_[1] && !given_[0].function() && !given_[2].function();
    const Box cells = is_constant ? Box{{}, {1, 1, 1}} : state.grid.cell_box();
    return blocks_.max(std::array{largest_rate(diffusivities_, state, cells)})[0];
  }

  static double largest_rate(const CellDiffusivities<Real>& diffusivities,
                             const StateView<Real>& state, const Box& cells) {
    const DiffusionRate<Real> rate_in(diffusivities, state);
    return largest_value<Real>(
        cells, is_contiguous<Real>(state),
        [&]<Number T>(Index3 cell, T /*lanes*/) { return rate_in.template operator()<T>(cell); });
  }

  [[nodiscard]] const AllBlocks& blocks() const { return blocks_; }

 private:
  [[gnu::cold]] void resize(const Grid& grid) {
    storage_ = {};
    cells_ = {};
    const auto diffusivity = [&](int n) -> CellDiffusivity<Real> {
      if (!given_[n].function()) return given_[n].constant();
      return samples_[n] = storage_.add(grid.cell_box(1));
    };
    diffusivities_ = {diffusivity(0), diffusivity(1), diffusivity(2)};
    for (int axis = 0; diffusivities_.have_emf() && axis < 3; ++axis)
      emfs_[axis] = storage_.add(grid.edge_box(axis));
    cells_ = grid.cell_box(1);
  }

  /// A stage of RKL2 may overshoot, so an unphysical cell keeps the value that it had.
  void sample_function(int n, const StateView<Real>& state, Index ghosts) {
    const Grid& grid = state.grid;
    const auto value_in = [&](Index3 cell, Vector3 centre) -> double {
      const std::optional<Primitive<Real>> w = primitive_(state, cell);
      if (!w) return samples_[n](cell);
      return given_[n].function()({w->rho, w->vx, w->vy, w->vz, w->p, w->bx, w->by, w->bz}, centre);
    };
    const auto image = [&](Index3 cell) { return centre_of_image(grid, state.walls, cell); };
    const Index count = grid.cells().i;
    centres_.resize(static_cast<std::size_t>(count));
    for (Index i = 0; i < count; ++i) centres_[i] = grid.cell_centre({i}).x;
    FirstCell first;
    parallel_for_each_row(grid.cell_box(ghosts), [&](Index3 row) {
      const Vector3 inside = image({0, row.j, row.k});
      for (Index i = -ghosts; i < count + ghosts; ++i) {
        const Index3 cell{i, row.j, row.k};
        const double value = value_in(
            cell, i < 0 || i == count ? image(cell) : Vector3{centres_[i], inside.y, inside.z});
        if (!is_finite(value) || value < 0 || value > huge<Real>) return first.offer(cell);
        samples_[n](cell) = static_cast<Real>(value);
      }
    });
    const std::optional<Index3> bad = first.get();
    if (blocks_.max(std::array{bad ? 1.0 : 0.0})[0] == 0) return;
    constexpr std::array names{"resistivity", "ambipolar coefficient", "viscosity"};
    refuse("the ", names[n], " must be finite and not negative, but is ",
           bad ? message(value_in(*bad, image(*bad)), " in cell ", *bad + state.grid.offset())
               : "not so in another block");
  }

  std::array<Diffusivity, 3> given_;
  decltype(Surroundings<Real>::primitive) primitive_;
  AllBlocks blocks_;
  Storage<Real> storage_;
  Box cells_;
  std::vector<double> centres_;  // along x
  std::array<View<Real>, 3> samples_, emfs_;
  CellDiffusivities<Real> diffusivities_;
};

}  // namespace detail

/// The non-ideal terms, for a host that runs its own stages. It owns scratch space, so give each
/// calling thread its own.
template <Precision Real = double>
class DiffusiveFluxes {
 public:
  template <EquationOfState Eos>
  DiffusiveFluxes(const Eos& eos, const Diffusion& diffusion)
      : arrays_(diffusion, {detail::admissible_primitive<Real>(eos)}) {}

  /// Call it after `compute_fluxes` and any `correct_fluxes`. It reads one layer of ghosts.
  void add(const StateView<Real>& state, const FluxView<Real>& fluxes) {
    arrays_.sample(state, 1);
    const detail::InLanes<Real> in_lanes{detail::is_contiguous<Real>(state) &&
                                         detail::is_contiguous(fluxes)};
    detail::add_diffusion(in_lanes, detail::OnAllThreads{}, arrays_.diffusivities(), state,
                          arrays_.emfs(), fluxes);
  }
  void add(const PrimitiveView<Real>& primitives, const FluxView<Real>& fluxes) {
    add(detail::stand_in(primitives), fluxes);
  }

  /// 1 over the longest stable explicit step. Add it, with a margin, to 1 over the ideal Δt.
  [[nodiscard]] double rate(const StateView<Real>& state) { return arrays_.rate(state); }

 private:
  detail::DiffusionArrays<Real> arrays_;
};

}  // namespace uct
