// One level, and its coupling to the coarser one. AMReX moves the data; uct has the numerics.
#pragma once

#include <AMReX_Geometry.H>

#include <map>
#include <uct/repair/repairs.hpp>

#include "arrays.hpp"

namespace app {

inline constexpr int ghosts = 2;

/// The copy of the state that is the solution.
inline constexpr int now = 0;

class Level {
 public:
  /// `coarser` is null on level 0.
  Level(const Layout& own, const amrex::Geometry& geometry, const Level* coarser);

  /// A copy is allocated when it is first asked for, which all ranks must do together.
  StateArrays& states(int copy) const;

  /// A new level keeps what the `old` one had, if any, and gets the rest from the coarser.
  uct::Repairs fill(const Level* old, const Level& coarser);
  void fill_ghosts(int copy, const Level* coarser);
  void match_fluxes(Level& coarser);
  uct::Repairs restrict_to(int copy, Level& coarser);
  void find_visible(const Level* finer);

  Layout layout;
  amrex::Periodicity period;
  FluxArrays fluxes;
  /// The local blocks that do not lie wholly under the finer level. A stage skips the others.
  std::vector<int> visible;

 private:
  mutable std::map<int, StateArrays> states_;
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
