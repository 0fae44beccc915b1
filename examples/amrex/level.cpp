#include "level.hpp"

#include <uct/refinement/refinement.hpp>

namespace run::adaptive {
namespace {

/// Some cells of a block, by the indices of its level, as a block of their own.
State part_of(const State& block, const uct::Box& cells) {
  State part(block.grid.block(cells));
  block.for_each_component(
      [&](int n) { part[n] = block[n].shifted(block.grid.offset() - cells.lower); });
  return part;
}

}  // namespace

void LevelRules::apply_boundaries(const State& block) const {
  bool touches_side = false;
  for (int axis = 0; axis < dimensions; ++axis)
    touches_side |= block.grid.touches_side(axis, false) || block.grid.touches_side(axis, true);
  if (touches_side) boundaries.for_block(block.grid)(block);
}

Level::Level(const Layout& own, const amrex::Geometry& geometry, const LevelRules& rules,
             const Level* coarser)
    : layout(own),
      rules_(rules),
      period_(geometry.periodicity()),
      shifts_(period_.shiftIntVect()),
      domain_(geometry.Domain()),
      with_images_(geometry.growPeriodicDomain(geometry.Domain().length())) {
  if (coarser == nullptr) return;
  under_ = {amrex::coarsen(own.boxes, 2), own.owners, coarser->layout.domain, own.has_energy};
  parents_ = {under_, 0};

  amrex::BoxList boxes;
  amrex::Vector<int> owners;
  std::vector<int> numbers;
  for (int n = 0; n < own.boxes.size(); ++n) {
    const amrex::Box open = uncovered_part(grow(own.boxes[n], rules.ghosts));
    if (!open.ok()) continue;
    numbers.push_back(n);
    // In steps of four cells, so that it touches a boundary or leaves room for its margin.
    boxes.push_back(refine(coarsen(grow(open, rules.ghosts), 8), 4) & under_.boxes[n]);
    owners.push_back(own.owners[n]);
    if (const int local = parents_.parts[0].localindex(n); local >= 0) border_.push_back(local);
  }
  if (owners.empty()) return;
  const Layout border{amrex::BoxArray(boxes), amrex::DistributionMapping(owners), under_.domain,
                      own.has_energy};
  border_parents_ = {border, rules.margin()};
  refined_ = {border, rules.margin(), under_.boxes, coarser->period_};
  for (int axis = 0; axis < dimensions; ++axis) find_sides(axis, numbers);
}

void Level::find_sides(int normal, const std::vector<int>& border) {
  amrex::BoxList planes;
  amrex::BoxList blocks;
  amrex::Vector<int> owners;
  for (const int n : border) {
    for (const bool high : {false, true}) {
      const amrex::Box box = layout.boxes[n];
      if (is_covered(high ? adjCellHi(box, normal) : adjCellLo(box, normal), layout.boxes))
        continue;
      amrex::Box plane = under_.boxes[n];
      plane.setRange(normal, high ? plane.bigEnd(normal) + 1 : plane.smallEnd(normal), 0);
      planes.push_back(plane);
      blocks.push_back(under_.boxes[n]);
      owners.push_back(layout.owners[n]);
      if (const int local = parents_.parts[0].localindex(n); local >= 0)
        sides_[normal].blocks.push_back(local);
    }
  }
  if (owners.empty()) return;
  sides_[normal].fluxes = FluxArrays({amrex::BoxArray(planes), amrex::DistributionMapping(owners),
                                      under_.domain, layout.has_energy, amrex::BoxArray(blocks)},
                                     normal);
}

StateArrays& Level::states(int copy) const {
  return states_.try_emplace(copy, layout, rules_.ghosts).first->second;
}

FluxArrays& Level::fluxes() const { return fluxes_ ? *fluxes_ : fluxes_.emplace(layout); }

uct::Repairs Level::fill(const Level* old, const Level& coarser) {
  if (old != nullptr) states(now).copy_from(old->states(now), period_);
  const Marks existing(under_, 1, old != nullptr ? old->under_.boxes : amrex::BoxArray(),
                       coarser.period_);
  StateArrays parents(under_, 1);
  parents.copy_from(coarser.states(now), coarser.period_, 1);
  uct::Repairs repairs;
  for (int n = 0; n < std::ssize(parents.blocks); ++n) {
    if (old != nullptr && is_covered(box_of_block(n), old->layout.boxes)) continue;
    rules_.apply_boundaries(parents.blocks[n]);
    repairs += uct::prolong_state(parents.blocks[n], states(now).blocks[n],
                                  parents.blocks[n].grid.cell_box(), existing.blocks[n]);
  }
  return repairs;
}

void Level::fill_ghosts(int copy, const Level* coarser) {
  for (amrex::MultiFab& part : states(copy).parts) part.FillBoundary(period_);
  if (coarser == nullptr) return;
  border_parents_.copy_from(coarser->states(copy), coarser->period_, rules_.margin());
  for (std::size_t n = 0; n < border_.size(); ++n) {
    const State& parents = border_parents_.blocks[n];
    rules_.apply_boundaries(parents);
    const uct::Box inside = box_of(coarser->with_images_).shifted(-1 * parents.grid.offset());
    // A repair in a ghost adds nothing to the totals.
    uct::prolong_state(parents, states(copy).blocks[border_[n]],
                       parents.grid.cell_box(rules_.ghosts / 2).within(inside), refined_.blocks[n]);
  }
}

void Level::match_fluxes(const Level& coarser) {
  for (const auto& [matched, blocks] : sides_) {
    for (std::size_t side = 0; side < blocks.size(); ++side) {
      const int n = blocks[side];
      uct::match_fluxes(states(now).blocks[n].grid, fluxes().blocks[n], parents_.blocks[n].grid,
                        matched.blocks[side], {}, rules_.potential);
    }
    // Edges are nodal, so this reaches the coarse boxes that touch only diagonally too.
    coarser.fluxes().take(matched, coarser.period_);
  }
}

uct::Repairs Level::restrict_to(int copy, const Level& coarser) {
  uct::Repairs repairs;
  for (std::size_t n = 0; n < parents_.blocks.size(); ++n)
    repairs += uct::restrict_state(states(copy).blocks[n], parents_.blocks[n],
                                   parents_.blocks[n].grid.cell_box());
  coarser.states(copy).copy_from(parents_, coarser.period_);
  repairs.energy_added = 0;  // to cells that are no part of the solution
  return repairs;
}

std::vector<Level::Visible> Level::visible(const Level* finer) const {
  std::vector<Visible> blocks;
  for (int n = 0; n < std::ssize(states(now).blocks); ++n) {
    const amrex::Box box = box_of_block(n);
    if (finer != nullptr && is_covered(box, finer->under_.boxes)) continue;
    const bool takes = finer != nullptr && count_covered(grow(box, 1), finer->under_.boxes) > 0;
    blocks.push_back({n, takes                                    ? uct::Refluxing::takes
                         : std::ranges::binary_search(border_, n) ? uct::Refluxing::gives
                                                                  : uct::Refluxing::none});
  }
  // Blocks of one shape share the scratch of their sweep, which then stays in cache.
  std::ranges::sort(blocks, {}, [&](const Visible& block) {
    const auto [i, j, k] = states(now).blocks[block.number].grid.cells();
    return std::tuple{i, j, k, block.number};
  });
  return blocks;
}

void Level::add_leaves(const Level* finer, std::vector<State>& leaves) const {
  const amrex::BoxArray covered = finer != nullptr ? finer->under_.boxes : amrex::BoxArray();
  for (int n = 0; n < std::ssize(states(now).blocks); ++n) {
    for (const amrex::Box& box : covered.complementIn(box_of_block(n)))
      leaves.push_back(part_of(states(now).blocks[n], box_of(box)));
  }
}

bool Level::fills_domain() const {
  return layout.boxes.numPts() == layout.domain.cell_box().size();
}

bool Level::nests_in(const Level& coarser) const {
  for (int n = 0; n < under_.boxes.size(); ++n) {
    if (!coarser.is_covered(grow(under_.boxes[n], rules_.margin()), coarser.layout.boxes))
      return false;
  }
  return true;
}

amrex::Box Level::box_of_block(int number) const {
  return layout.boxes[states(now).parts[0].IndexArray()[number]];
}

bool Level::is_covered(const amrex::Box& box, const amrex::BoxArray& boxes) const {
  return count_covered(box, boxes) == (box & with_images_).numPts();
}

amrex::Box Level::uncovered_part(const amrex::Box& box) const {
  amrex::BoxList open;
  for (const amrex::IntVect& shift : shifts_) {
    const amrex::Box image = (box + shift) & domain_;
    if (!image.ok()) continue;
    for (const amrex::Box& part : layout.boxes.complementIn(image)) open.push_back(part - shift);
  }
  return open.minimalBox();
}

amrex::Long Level::count_covered(const amrex::Box& box, const amrex::BoxArray& boxes) const {
  std::vector<std::pair<int, amrex::Box>> overlaps;
  amrex::Long covered = 0;
  for (const amrex::IntVect& shift : shifts_) {
    if (!domain_.intersects(box + shift)) continue;
    boxes.intersections(box + shift, overlaps);
    for (const auto& overlap : overlaps) covered += overlap.second.numPts();
  }
  return covered;
}

}  // namespace run::adaptive
