#pragma once

#include <functional>
#include <span>
#include <uct/grid/state_view.hpp>
#include <uct/repair/repairs.hpp>
#include <vector>

namespace uct {

/// One state of each block that this process holds.
template <Precision Real = double>
struct Blocks : std::span<const StateView<Real>> {
  /// 0 for the solution. The stages of a step work in copies 1, 2 and so on.
  int copy = 0;
};

/// Several blocks that take whole steps together, with one Δt. Every process calls each function
/// in the same order, so they may communicate.
template <Precision Real = double>
struct Mesh {
  /// The solution. Blocks that lie wholly under finer ones may be left out.
  std::vector<StateView<Real>> blocks{};
  /// Fills every ghost of every block, in place of `Options::boundary`.
  std::function<void(const Blocks<Real>&, double time)> fill_ghosts{};

  /// A refined mesh needs the next four. First, arrays for the fluxes of each block.
  std::vector<FluxView<Real>> fluxes{};
  /// Refluxing: gives coarse blocks the `fluxes` of fine ones, by `uct::match_fluxes`.
  std::function<void()> match_fluxes{};
  /// Sets covered cells from their children, by `restrict_state`.
  std::function<Repairs(const Blocks<Real>&)> restrict_states{};
  /// Whether a finer block covers a cell. Floors and limits leave such cells alone.
  std::function<bool(std::size_t block, Index3 cell)> is_covered{};

  /// For a mesh that must keep the copies in its own arrays: states like `blocks`, which stay valid
  /// during a step. Most runs ask for copies 1 and 2 only.
  std::function<std::span<const StateView<Real>>(int copy)> copies{};

  void add(const StateView<Real>& block) { blocks.push_back(block); }
  /// For a refined mesh.
  void add(const StateView<Real>& block, const FluxView<Real>& its_fluxes) {
    add(block);
    fluxes.push_back(its_fluxes);
  }
};

}  // namespace uct
