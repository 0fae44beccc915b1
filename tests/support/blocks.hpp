// A periodic domain as several blocks, stepped through the stage interface. Ghosts are exchanged,
// but a face between two blocks is not: each evolves its own copy.
#pragma once

#include <limits>

#include "support/grids.hpp"

namespace test {

class Blocks {
 public:
  /// Four blocks that meet at `cut`, with a spare layer of ghosts. All that is not state is NaN.
  Blocks(const State& whole, Index3 cut, Index ghosts) {
    const Box all = whole.grid.cell_box();
    for_each_index({{}, {2, 2, 1}}, [&](Index3 n) {
      const Grid block =
          whole.grid.block(all.slab(0, n.i * cut.i, n.i == 0 ? cut.i : all.upper.i)
                               .slab(1, n.j * cut.j, n.j == 0 ? cut.j : all.upper.j));
      for (auto* mesh : {&now_, &next_}) {
        const State& state = mesh->emplace_back(
            block, Layout{ghosts + 1, true, static_cast<int>(whole.scalars.size())});
        state.for_each_component([&](int c) {
          poison(state[c]);
          copy(whole[c].shifted(Index3{} - block.offset()), state[c], state.box(c));
        });
      }
      const Fluxes<double>& fluxes = fluxes_.emplace_back(now_.back());
      for (int axis = 0; axis < 3; ++axis) {
        poison(fluxes.edge[axis]);
        for (int c = 0; c < fluxes.face[axis].component_count(); ++c) poison(fluxes.face[axis][c]);
      }
    });
    for (const auto* mesh : {&now_, &next_}) links_.push_back(link(*mesh, ghosts));
  }

  void step(Integrator<double>& integrator, double dt) {
    const auto all = stages(integrator.options().stepper);
    for (std::size_t s = 0; s < all.size(); ++s) {
      const auto& input = s == 0 ? now_ : next_;
      for (const auto& [ghost, source] : links_[s == 0 ? 0 : 1]) *ghost = *source;
      for (std::size_t n = 0; n < now_.size(); ++n) {
        integrator.compute_fluxes(input[n], fluxes_[n]);
        integrator.apply_fluxes(fluxes_[n], input[n], now_[n],
                                s + 1 == all.size() ? now_[n] : next_[n], dt, all[s].weight);
      }
    }
  }

  [[nodiscard]] const std::vector<Fields<double>>& states() const { return now_; }

 private:
  using Links = std::vector<std::pair<double*, const double*>>;

  static void poison(const View<double>& view) {
    for_each_index(view.box(),
                   [&](Index3 at) { view(at) = std::numeric_limits<double>::quiet_NaN(); });
  }

  static Links link(const std::vector<Fields<double>>& mesh, Index ghosts) {
    Links links;
    for (const State& state : mesh) {
      state.for_each_component([&](int c) {
        for_each_index(state.box(c, ghosts), [&](Index3 at) {
          if (state.box(c).contains(at)) return;
          Index3 global = at + state.grid.offset();
          for (int axis = 0; axis < 3; ++axis)
            global[axis] = detail::wrap(global[axis], state.grid.domain_cells()[axis]);
          for (const State& owner : mesh) {
            const Index3 local = global - owner.grid.offset();
            if (owner.grid.cell_box().contains(local))
              links.emplace_back(&state[c](at), &owner[c](local));
          }
        });
      });
    }
    return links;
  }

  std::vector<Fields<double>> now_, next_;
  std::vector<Fluxes<double>> fluxes_;
  std::vector<Links> links_;
};

}  // namespace test
