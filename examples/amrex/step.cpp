// The levels as a `uct::Mesh`, which the library's step loop advances.
#include "hierarchy.hpp"

namespace app {

using amrex::ParallelDescriptor::ReduceLongSum;

void Hierarchy::connect_mesh() {
  mesh_ = {};
  for (int level = 0; level <= finest_level; ++level) {
    Level& own = *levels_[level];
    own.find_visible(level_at(level + 1));
    for (const int n : own.visible) mesh_.add(own.states(now).blocks[n], own.fluxes.blocks[n]);
  }
  mesh_.copies = [this](int copy) {
    std::vector<State>& blocks = copies_[copy];
    blocks.clear();
    for (int level = 0; level <= finest_level; ++level) {
      const StateArrays& states = levels_[level]->states(copy);
      for (const int n : levels_[level]->visible) blocks.push_back(states.blocks[n]);
    }
    return std::span<const State>(blocks);
  };
  mesh_.fill_ghosts = [this](const uct::Blocks<double>& states, double /*time*/) {
    for (int level = 0; level <= finest_level; ++level)
      levels_[level]->fill_ghosts(states.copy, level_at(level - 1));
  };
  // Finest first, so that each level passes on the fluxes that it has been given.
  mesh_.match_fluxes = [this] {
    for (int level = finest_level; level > 0; --level)
      levels_[level]->match_fluxes(*levels_[level - 1]);
  };
  mesh_.restrict_states = [this](const uct::Blocks<double>& states) {
    return restrict_all(states.copy);
  };
  mesh_.is_covered = [this](std::size_t block, Index3 cell) {
    int level = 0;
    for (std::size_t n = block; n >= levels_[level]->visible.size(); ++level)
      n -= levels_[level]->visible.size();
    const Index3 child = 2 * (cell + mesh_.blocks[block].grid.offset());
    return level < finest_level &&
           boxArray(level + 1).contains(amrex::IntVect(AMREX_D_DECL(child.i, child.j, child.k)));
  };
  stable_dt_ = 0;
}

double Hierarchy::stable_dt() { return integrator_.stable_dt(mesh_, record_.time); }

void Hierarchy::step(double end) {
  uct::Clock clock{.time = record_.time, .steps = record_.steps, .stable_dt = stable_dt_};
  integrator_.step_towards(mesh_, clock, end);
  count(clock.repairs);
  amrex::Long cells = 0;
  for (const State& block : mesh_.blocks) cells += block.grid.cell_box().size();
  ReduceLongSum(cells);
  stable_dt_ = clock.stable_dt;
  record_.time = clock.time;
  record_.steps = clock.steps;
  record_.cell_steps += cells;
}

uct::Repairs Hierarchy::restrict_all(int copy) {
  uct::Repairs repairs;
  for (int level = finest_level; level > 0; --level)
    repairs += levels_[level]->restrict_to(copy, *levels_[level - 1]);
  return repairs;
}

void Hierarchy::count(const uct::Repairs& repairs) {
  amrex::Long total = repairs.total();
  ReduceLongSum(total);
  record_.repairs += total;
}

}  // namespace app
