// The levels as a `uct::Mesh`, which the library's step loop advances.
#include "hierarchy.hpp"
#include "run/system/ranks.hpp"

namespace run::adaptive {

void Hierarchy::connect_mesh() {
  mesh_ = {};
  places_.clear();
  copies_.clear();
  base_level_ = finest_level;
  while (!levels_[base_level_]->fills_domain()) --base_level_;
  std::uint64_t cells = 0;
  for (int level = base_level_; level <= finest_level; ++level) {
    const Level& own = *levels_[level];
    for (const auto [n, refluxing] : own.visible(level_at(level + 1))) {
      places_.emplace_back(level, n);
      mesh_.add(own.states(now).blocks[n]);
      cells += mesh_.blocks.back().grid.cell_box().size();
      if (base_level_ == finest_level) continue;
      mesh_.fluxes.push_back(own.fluxes().blocks[n]);
      mesh_.refluxing.push_back(refluxing);
    }
  }
  mesh_.copies = [this](int copy) {
    std::vector<State>& blocks = copies_[copy];
    for (std::size_t n = blocks.size(); n < places_.size(); ++n)
      blocks.push_back(levels_[places_[n].first]->states(copy).blocks[places_[n].second]);
    return std::span<const State>(blocks);
  };
  mesh_.fill_ghosts = [this](const uct::Blocks<double>& states, double /*time*/) {
    for (int level = base_level_; level <= finest_level; ++level)
      levels_[level]->fill_ghosts(states.copy, level > base_level_ ? level_at(level - 1) : nullptr);
    for (const State& block : states) rules_.apply_boundaries(block);
  };
  if (base_level_ < finest_level) connect_levels();

  ranks::sum({&cells, 1});
  stepped_cells_ = static_cast<std::int64_t>(cells);
  record_.repairs += of_all_ranks(std::exchange(new_repairs_, {}));
  has_changed_ = false;
  stable_dt_ = 0;
}

void Hierarchy::connect_levels() {
  // Finest first, so that each level passes on the fluxes that it has been given.
  mesh_.match_fluxes = [this] {
    for (int level = finest_level; level > base_level_; --level)
      levels_[level]->match_fluxes(*levels_[level - 1]);
  };
  mesh_.restrict_states = [this](const uct::Blocks<double>& states) {
    return restrict_levels(states.copy, finest_level, base_level_);
  };
  mesh_.is_covered = [this](std::size_t block, Index3 cell) {
    const int level = places_[block].first;
    const Index3 child = 2 * (cell + mesh_.blocks[block].grid.offset());
    return level < finest_level &&
           boxArray(level + 1).contains(amrex::IntVect(AMREX_D_DECL(child.i, child.j, child.k)));
  };
}

void Hierarchy::step() {
  const Settings& settings = plan_.request.settings;
  uct::Clock clock = record_.clock(settings, stable_dt_);
  const auto count_step = [&] {
    if (clock.steps == 0) return;
    clock.repairs += restrict_levels(now, base_level_, 0);
    record_.add(clock);
    record_.cell_steps += stepped_cells_;
    stable_dt_ = clock.stable_dt;
  };
  try {
    integrator_.step_towards(mesh_, clock, settings["t-end"]);
  } catch (const uct::StalledRun&) {
    count_step();  // which it may have taken
    throw;
  }
  count_step();
}

uct::Repairs Hierarchy::restrict_levels(int copy, int finest, int coarsest) {
  uct::Repairs repairs;
  for (int level = finest; level > coarsest; --level)
    repairs += levels_[level]->restrict_to(copy, *levels_[level - 1]);
  return repairs;
}

}  // namespace run::adaptive
