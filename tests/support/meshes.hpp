// A domain cut into blocks, as a `Mesh`.
#pragma once

#include "support/grids.hpp"

namespace test {

/// Ghosts pass through a copy of the whole domain. `share` completes that copy on every process,
/// where the blocks that others hold have been set to −huge.
class CutDomain {
 public:
  Mesh<double> mesh;

  CutDomain(const State& whole, const Boundaries& sides, const std::vector<Box>& parts,
            const std::function<void(std::span<double>)>& share = {})
      : whole_(copy_of(whole)) {
    for (const Box& part : parts) {
      mesh.add(blocks_.emplace_back(
          whole.grid.block(part),
          Layout{whole.ghosts(), !whole.energy.empty(), static_cast<int>(whole.scalars.size())}));
      scatter(blocks_.back());
    }
    mesh.fill_ghosts = [this, sides, share](const uct::Blocks<double>& states, double /*time*/) {
      whole_.for_each_component([&](int n) {
        for_each_index(whole_[n].box(), [&](Index3 at) { whole_[n](at) = -huge<double>; });
        for (const State& state : states)
          copy(state[n].shifted(state.grid.offset()), whole_[n],
               state.box(n).shifted(state.grid.offset()));
        if (share) share({whole_[n].first(), static_cast<std::size_t>(whole_[n].box().size())});
      });
      sides(whole_);
      for (const State& state : states) {
        scatter(state);
        sides.for_block(state.grid)(state);
      }
    };
  }
  CutDomain(const CutDomain&) = delete;
  CutDomain& operator=(const CutDomain&) = delete;
  ~CutDomain() = default;

  [[nodiscard]] double difference_from(const State& whole) const {
    double largest = 0;
    for (const State& block : mesh.blocks) largest = std::max(largest, difference(block, whole));
    return largest;
  }

 private:
  void scatter(const State& block) const {
    block.for_each_component([&](int n) {
      copy(whole_[n].shifted(Index3{} - block.grid.offset()), block[n], block[n].box());
    });
  }

  Fields<double> whole_;
  std::vector<Fields<double>> blocks_;
};

inline std::vector<Box> quarters_of(const Grid& grid, Index3 cut) {
  const Box all = grid.cell_box();
  std::vector<Box> parts;
  for (const Box& half : {all.slab(0, 0, cut.i), all.slab(0, cut.i, all.upper.i)}) {
    parts.push_back(half.slab(1, 0, cut.j));
    parts.push_back(half.slab(1, cut.j, all.upper.j));
  }
  return parts;
}

}  // namespace test
