// One level, and its dealings with the one below. AMReX moves the data; uct has the numerics.
#pragma once

#include <AMReX_Geometry.H>

#include <uct/repair/repairs.hpp>

#include "arrays.hpp"

namespace app {

inline constexpr int ghosts = 2;

/// The state at the start of a step, and after each of its stages.
enum Register { now, half, next };

class Level {
 public:
  /// `coarser` is null on level 0.
  Level(const Layout& own, const amrex::Geometry& geometry, const Level* coarser);

  /// A new level keeps what the `old` one had, if any, and gets the rest from the coarser.
  uct::Repairs fill(const Level* old, const Level& coarser);
  void fill_ghosts(Register which, const Level* coarser);
  void match_fluxes(Level& coarser);
  uct::Repairs restrict_to(Register which, Level& coarser);
  void find_visible(const Level* finer);

  Layout layout;
  amrex::Periodicity period;
  std::array<StateArrays, 3> states;
  FluxArrays fluxes;
  /// The local blocks that do not lie wholly under the finer level. A stage skips the others.
  std::vector<int> visible;

 private:
  /// The coarse cells under each box.
  Layout under_;
  StateArrays parents_;
  /// The same for just the boxes that border on coarse cells, with their local numbers.
  std::vector<int> border_;
  StateArrays border_parents_;
  FluxArrays border_fluxes_;
  Marks refined_;
};

}  // namespace app
