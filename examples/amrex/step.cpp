// One RK2 step of all the levels.
#include "hierarchy.hpp"

namespace app {

using amrex::ParallelDescriptor::ReduceLongSum;

double Hierarchy::stable_dt() {
  double dt = uct::huge<double>;
  for (int level = 0; level <= finest_level; ++level) {
    const Level& own = *levels_[level];
    for (const int n : own.visible)
      dt = std::min(dt, integrator_.stable_dt(own.states[now].blocks[n]));
  }
  amrex::ParallelDescriptor::ReduceRealMin(dt);
  return dt;
}

void Hierarchy::step(double end) {
  const double dt = std::min(stable_dt(), end - record_.time);
  for (const Stage& stage : {Stage{now, half, dt, 1}, Stage{half, next, dt, 0.5}}) {
    for (int level = 0; level <= finest_level; ++level)
      levels_[level]->fill_ghosts(stage.input, level_at(level - 1));
    // Finest first, so that each level has its matched fluxes before it applies them.
    for (int level = finest_level; level >= 0; --level) advance(level, stage);
    restrict_all(stage.output);
  }
  amrex::Long cells = 0;
  for (int level = 0; level <= finest_level; ++level) {
    Level& own = *levels_[level];
    std::swap(own.states[now], own.states[next]);
    for (const int n : own.visible) cells += own.states[now].blocks[n].grid.cell_box().size();
  }
  ReduceLongSum(cells);
  record_.time = dt == end - record_.time ? end : record_.time + dt;
  record_.steps += 1;
  record_.cell_steps += cells;
}

void Hierarchy::advance(int level, const Stage& stage) {
  Level& own = *levels_[level];
  for (const int n : own.visible)
    integrator_.compute_fluxes(own.states[stage.input].blocks[n], own.fluxes.blocks[n]);
  if (level < finest_level) levels_[level + 1]->match_fluxes(own);
  if (apply_fluxes(own, stage)) return;
  correct_fluxes(level, stage);
  // A cell that is still unphysical is named by the next stage, or by `stable_dt`.
  apply_fluxes(own, stage);
}

bool Hierarchy::apply_fluxes(const Level& own, const Stage& stage) {
  bool is_healthy = true;
  for (const int n : own.visible) {
    const State& output = own.states[stage.output].blocks[n];
    integrator_.apply_fluxes(own.fluxes.blocks[n], own.states[stage.input].blocks[n],
                             own.states[now].blocks[n], output, stage.dt, stage.weight);
    try {
      std::ignore = integrator_.stable_dt(output);
    } catch (const uct::UnphysicalState&) {
      is_healthy = false;
    }
  }
  amrex::ParallelDescriptor::ReduceBoolAnd(is_healthy);
  return is_healthy;
}

void Hierarchy::correct_fluxes(int level, const Stage& stage) {
  Level& own = *levels_[level];
  const std::vector<State>& input = own.states[stage.input].blocks;
  Marks marks(own.layout, 1, {}, own.period);
  while (true) {
    amrex::Long fresh = 0;
    for (const int n : own.visible)
      fresh += integrator_
                   .mark_failing_cells(own.fluxes.blocks[n], input[n], own.states[now].blocks[n],
                                       stage.dt, stage.weight, marks.blocks[n])
                   .fresh;
    ReduceLongSum(fresh);
    if (fresh == 0) return;
    record_.repairs += fresh;
    marks.parts[0].FillBoundary(own.period);
    for (const int n : own.visible)
      integrator_.correct_fluxes(input[n], marks.blocks[n], own.fluxes.blocks[n]);
    if (level < finest_level) levels_[level + 1]->match_fluxes(own);
  }
}

void Hierarchy::restrict_all(Register which) {
  uct::Repairs repairs;
  for (int level = finest_level; level > 0; --level)
    repairs += levels_[level]->restrict_to(which, *levels_[level - 1]);
  count(repairs);
}

void Hierarchy::count(const uct::Repairs& repairs) {
  amrex::Long total = repairs.total();
  ReduceLongSum(total);
  record_.repairs += total;
}

}  // namespace app
