#pragma once

#include <uct/diffusion/coefficients.hpp>
#include <uct/diffusion/passes.hpp>
#include <uct/step/term_loops.hpp>

namespace uct::detail {

inline constexpr std::array diffusivity_names{"resistivity", "ambipolar coefficient", "viscosity"};

/// Every block calls this, and throws the same error.
inline void require_valid(const BadSample& bad, const AllBlocks& blocks) {
  if (!blocks.any(bad.is_found)) return;
  const auto [cell, n, value] =
      first_fault(blocks, bad.is_found ? std::optional(bad.fault) : std::nullopt);
  refuse("the ", diffusivity_names.at(n), " must be finite and not negative, but is ", value,
         " in cell ", cell);
}

/// Evaluates each diffusivity whose view is not empty, in some cells of a state.
template <Precision Real>
using Sampler = SharedFunction<Later<BadSample>(const StateView<Real>&, const Box&,
                                                const std::array<View<Real>, 3>&)>;

template <Precision Real>
struct RateInLanes {
  DiffusionRate<Real> rate;

  template <Number T>
  UCT_KERNEL T operator()(Index3 cell, T /*lanes*/) const {
    return rate.template operator()<T>(cell);
  }
};

/// The diffusivities of one block at a time, and room for its emfs.
template <Precision Real, TermLoops<Real> Loops>
class DiffusionArrays {
 public:
  DiffusionArrays(const Diffusion& diffusion, const Loops& loops, const Sampler<Real>& sampler)
      : given_{diffusion.resistivity, diffusion.ambipolar, diffusion.viscosity},
        loops_(loops),
        sampler_(sampler) {}

  [[nodiscard]] const Loops& loops() const { return loops_; }
  [[nodiscard]] const CellDiffusivities<Real>& diffusivities() const { return diffusivities_; }
  /// They exist once ghosts have been sampled.
  [[nodiscard]] const std::array<View<Real>, 3>& emfs() const { return emfs_; }

  /// Works out those that are functions, in the interior and so many ghosts.
  [[nodiscard]] Later<BadSample> sample(const StateView<Real>& state, Index ghosts) {
    require_complete(state, !state.energy.empty(), ghosts);
    if (state.grid.cell_box(1) != cells_) resize(state.grid);
    for (int axis = 0; ghosts > 0 && diffusivities_.have_emf() && axis < 3; ++axis) {
      if (emfs_[axis].empty()) emfs_[axis] = loops_.allocate(storage_, state.grid.edge_box(axis));
    }
    if (std::ranges::all_of(samples_, &View<Real>::empty)) return {};
    return sampler_(state, state.grid.cell_box(ghosts), samples_);
  }

  /// After `sample`: 1 over the longest explicit step.
  [[nodiscard]] Later<Largest> rate(const StateView<Real>& state) {
    if (given_[1] || given_[0].function() || given_[2].function())
      return largest_rate(diffusivities_, state, state.grid.cell_box());
    if (rated_grid_ != state.grid) {
      const Box cells = state.grid.is_uniform() ? line_of(1) : state.grid.cell_box();
      constant_rate_ = largest_rate(diffusivities_, state, cells).get();
      rated_grid_ = state.grid;
    }
    return constant_rate_;
  }

  [[nodiscard]] Later<Largest> largest_rate(const CellDiffusivities<Real>& diffusivities,
                                            const StateView<Real>& state, const Box& cells) const {
    return loops_.largest(cells, is_contiguous<Real>(state),
                          RateInLanes<Real>{{diffusivities, state}});
  }

 private:
  [[gnu::cold]] void resize(const Grid& grid) {
    storage_.clear();
    cells_ = {};
    emfs_ = {};
    const auto diffusivity = [&](int n) -> CellDiffusivity<Real> {
      if (!given_[n].function()) return given_[n].constant();
      return samples_[n] = loops_.allocate(storage_, grid.cell_box(1));
    };
    diffusivities_ = {diffusivity(0), diffusivity(1), diffusivity(2)};
    cells_ = grid.cell_box(1);
  }

  std::array<Diffusivity, 3> given_;
  Loops loops_;
  Sampler<Real> sampler_;
  Storage<Real> storage_;
  Box cells_;
  std::array<View<Real>, 3> samples_, emfs_;
  CellDiffusivities<Real> diffusivities_;
  std::optional<Grid> rated_grid_;
  Largest constant_rate_;
};

}  // namespace uct::detail
