// One level, and its coupling to the coarser one. AMReX moves the data; uct has the numerics.
#pragma once

#include <AMReX_Geometry.H>

#include <map>
#include <uct/step/mesh.hpp>

#include "arrays.hpp"

namespace run::adaptive {

/// The copy of the state that is the solution.
inline constexpr int now = 0;

/// What all the levels share.
struct LevelRules {
  /// An even number, so that the ghosts of every block hold whole coarse cells, and agree.
  int ghosts = 0;
  uct::Boundaries boundaries;
  std::function<double(Vector3)> potential;

  /// The coarse cells round a level: those under its ghosts, and one more for their slopes.
  [[nodiscard]] int margin() const { return ghosts / 2 + 1; }
  /// Fills the ghosts of a block that lie outside the domain. The others must be filled already.
  void apply_boundaries(const State& block) const;
};

class Level {
 public:
  /// `coarser` is null on level 0. `rules` must outlive it.
  Level(const Layout& own, const amrex::Geometry& geometry, const LevelRules& rules,
        const Level* coarser);

  /// Each copy, and the fluxes, are allocated when they are first asked for.
  StateArrays& states(int copy) const;
  FluxArrays& fluxes() const;

  /// A new level keeps what the `old` one had, if any, and gets the rest from the coarser.
  uct::Repairs fill(const Level* old, const Level& coarser);
  /// Fills the ghosts that lie within the domain, or its periodic images.
  void fill_ghosts(int copy, const Level* coarser);
  void match_fluxes(const Level& coarser);
  uct::Repairs restrict_to(int copy, const Level& coarser);

  /// A local block, by its number.
  struct Visible {
    int number;
    uct::Refluxing refluxing;
  };
  /// The blocks that do not lie wholly under the `finer` level, if any. A step skips the others.
  [[nodiscard]] std::vector<Visible> visible(const Level* finer) const;
  /// Adds views of just the local cells that it does not cover.
  void add_leaves(const Level* finer, std::vector<State>& leaves) const;
  [[nodiscard]] bool fills_domain() const;
  [[nodiscard]] bool nests_in(const Level& coarser) const;

  Layout layout;

 private:
  void find_sides(int normal, const std::vector<int>& border);
  [[nodiscard]] amrex::Box box_of_block(int number) const;
  /// Whether `boxes` or their images hold all of `box` that is not beyond a boundary.
  [[nodiscard]] bool is_covered(const amrex::Box& box, const amrex::BoxArray& boxes) const;
  /// The least box round the cells of `box` that lie in no box of this level, nor beyond a
  /// boundary.
  [[nodiscard]] amrex::Box uncovered_part(const amrex::Box& box) const;
  /// How many of its cells they hold.
  [[nodiscard]] amrex::Long count_covered(const amrex::Box& box,
                                          const amrex::BoxArray& boxes) const;

  const LevelRules& rules_;
  amrex::Periodicity period_;
  std::vector<amrex::IntVect> shifts_;
  /// The domain, alone and with its neighbouring images along each periodic axis.
  amrex::Box domain_, with_images_;
  mutable std::map<int, StateArrays> states_;
  mutable std::optional<FluxArrays> fluxes_;
  /// The coarse cells under each box.
  Layout under_;
  StateArrays parents_;
  /// The boxes that border on coarse cells, by their local numbers, and those under and round the
  /// part that does.
  std::vector<int> border_;
  StateArrays border_parents_;
  Marks refined_;
  /// The coarse fluxes on the sides of boxes that face coarse cells, along each axis.
  struct Sides {
    FluxArrays fluxes;
    std::vector<int> blocks;  // the local number of each one's box
  };
  std::array<Sides, dimensions> sides_;
};

}  // namespace run::adaptive
