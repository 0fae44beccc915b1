#include "level.hpp"

#include <uct/refinement/refinement.hpp>

namespace app {
namespace {

bool is_covered(const amrex::Box& box, const amrex::BoxArray& by,
                const amrex::Periodicity& period) {
  amrex::Long covered = 0;
  const amrex::Box domain = period.Domain();
  for (const amrex::IntVect& shift : period.shiftIntVect()) {
    if (!domain.intersects(box + shift)) continue;
    for (const auto& overlap : by.intersections(box + shift)) covered += overlap.second.numPts();
  }
  return covered == box.numPts();
}

}  // namespace

Level::Level(const Layout& own, const amrex::Geometry& geometry, const Level* coarser)
    : layout(own), period(geometry.periodicity()), fluxes(own) {
  states(now);
  if (coarser == nullptr) return;
  under_ = {amrex::coarsen(own.boxes, 2), own.owners, coarser->layout.domain};
  parents_ = {under_, 0};

  amrex::BoxList boxes;
  amrex::Vector<int> owners;
  for (int n = 0; n < own.boxes.size(); ++n) {
    if (is_covered(grow(own.boxes[n], 1), own.boxes, period)) continue;
    boxes.push_back(under_.boxes[n]);
    owners.push_back(own.owners[n]);
    if (const int local = parents_.parts[0].localindex(n); local >= 0) border_.push_back(local);
  }
  if (owners.empty()) return;
  const Layout border{amrex::BoxArray(boxes), amrex::DistributionMapping(owners), under_.domain};
  // One layer of coarse cells fills the ghosts, and its slopes read another.
  border_parents_ = {border, 2};
  border_fluxes_ = FluxArrays(border);
  refined_ = {border, 2, under_.boxes, coarser->period};
}

StateArrays& Level::states(int copy) const {
  return states_.try_emplace(copy, layout, ghosts).first->second;
}

uct::Repairs Level::fill(const Level* old, const Level& coarser) {
  if (old != nullptr) states(now).copy_from(old->states(now), period);
  const Marks existing(under_, 1, old != nullptr ? old->under_.boxes : amrex::BoxArray(),
                       coarser.period);
  StateArrays parents(under_, 1);
  parents.copy_from(coarser.states(now), coarser.period, 1);
  uct::Repairs repairs;
  for (std::size_t n = 0; n < parents.blocks.size(); ++n)
    repairs += uct::prolong_state(parents.blocks[n], states(now).blocks[n],
                                  parents.blocks[n].grid.cell_box(), existing.blocks[n]);
  return repairs;
}

void Level::fill_ghosts(int copy, const Level* coarser) {
  for (amrex::MultiFab& part : states(copy).parts) part.FillBoundary(period);
  if (coarser == nullptr) return;
  border_parents_.copy_from(coarser->states(copy), coarser->period, 2);
  for (std::size_t n = 0; n < border_.size(); ++n) {
    const uct::StateView<double>& parents = border_parents_.blocks[n];
    // A repair in a ghost adds nothing to the totals.
    uct::prolong_state(parents, states(copy).blocks[border_[n]], parents.grid.cell_box(1),
                       refined_.blocks[n]);
  }
}

void Level::match_fluxes(Level& coarser) {
  for (std::size_t n = 0; n < border_.size(); ++n)
    uct::match_fluxes(states(now).blocks[border_[n]].grid, fluxes.blocks[border_[n]],
                      border_parents_.blocks[n].grid, border_fluxes_.blocks[n]);
  // Edges are nodal, so this reaches the coarse boxes that touch only diagonally too.
  if (!border_fluxes_.parts.empty()) coarser.fluxes.copy_from(border_fluxes_, coarser.period);
}

uct::Repairs Level::restrict_to(int copy, Level& coarser) {
  uct::Repairs repairs;
  for (std::size_t n = 0; n < parents_.blocks.size(); ++n)
    repairs += uct::restrict_state(states(copy).blocks[n], parents_.blocks[n],
                                   parents_.blocks[n].grid.cell_box());
  coarser.states(copy).copy_from(parents_, coarser.period);
  return repairs;
}

void Level::find_visible(const Level* finer) {
  visible.clear();
  const amrex::Vector<int>& numbers = states(now).parts[0].IndexArray();
  for (int n = 0; n < numbers.size(); ++n) {
    if (finer == nullptr || !is_covered(layout.boxes[numbers[n]], finer->under_.boxes, period))
      visible.push_back(n);
  }
}

}  // namespace app
