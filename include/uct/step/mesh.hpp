#pragma once

#include <functional>
#include <span>
#include <uct/grid/state_view.hpp>
#include <uct/repair/repairs.hpp>
#include <vector>

namespace uct {

/// A span with one state for each block of this process. Without a `Mesh`, it holds one state.
template <Precision Real = double>
struct Blocks : std::span<const StateView<Real>> {
  /// Which copy these are: 0 is the solution, and the stages of a step work in 1, 2 and so on.
  int copy = 0;
};

/// The part that a block of a refined `Mesh` has in refluxing.
enum class Refluxing {
  takes,  ///< A finer block covers or touches it, if only at a corner. This is always safe.
  gives,  ///< No finer block does, but `match_fluxes` needs the fluxes on its surface.
  none    ///< `match_fluxes` has no use for its fluxes, so a stage need not store them.
};

/// Several blocks, on one or more levels, that take whole steps together with one Δt. Its functions
/// must act on the `Blocks` that they are given, which are usually copies. Every process calls them
/// in the same order, so they may communicate. Only a refined mesh sets `fluxes`, `match_fluxes`,
/// `restrict_states` and `is_covered`, and it needs all four.
template <Precision Real = double>
struct Mesh {
  /// The states of this process. Blocks that lie wholly under finer ones may be left out.
  std::vector<StateView<Real>> blocks{};
  /// Must fill every ghost cell of every block, corners included. It replaces `Options::boundary`.
  std::function<void(const Blocks<Real>&, double time)> fill_ghosts{};

  /// Arrays for the fluxes of each block, in the order of `blocks`.
  std::vector<FluxView<Real>> fluxes{};
  /// Refluxing: must correct the `fluxes` of coarse blocks from fine ones, by `uct::match_fluxes`.
  std::function<void()> match_fluxes{};
  /// Must set the covered cells from their children by `restrict_state`, and return its repairs.
  std::function<Repairs(const Blocks<Real>&)> restrict_states{};
  /// Must tell whether a finer block covers a cell. Floors and ceilings leave such cells alone.
  std::function<bool(std::size_t block, Index3 cell)> is_covered{};

  /// Optional, for a framework that must own every array: returns states like `blocks` that stay
  /// valid during a step. Most runs ask for copies 1 and 2 only.
  std::function<std::span<const StateView<Real>>(int copy)> copies{};
  /// Optional, for speed: the part of each block in refluxing. One that takes no fluxes is updated
  /// as its fluxes are found, with the same result.
  std::vector<Refluxing> refluxing{};

  /// Appends a block to a mesh of one level.
  void add(const StateView<Real>& block) { blocks.push_back(block); }
  /// Appends a block to a refined mesh, with arrays for its fluxes.
  void add(const StateView<Real>& block, const FluxView<Real>& its_fluxes) {
    add(block);
    fluxes.push_back(its_fluxes);
  }
};

}  // namespace uct
