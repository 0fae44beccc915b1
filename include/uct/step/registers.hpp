// Storage for the states between the stages of a step.
#pragma once

#include <memory>
#include <uct/step/backend.hpp>

namespace uct::detail {

/// A state for each block, in the backend's memory.
template <Precision Real>
class OwnedBlocks {
 public:
  /// States on the grids of `like`. Blocks of the same shapes as last time keep their arrays.
  std::span<const StateView<Real>> fit(Backend<Real>& backend,
                                       std::span<const StateView<Real>> like, Index ghosts,
                                       bool with_scalars = true) {
    bool fits = states_.size() == like.size();
    for (std::size_t n = 0; fits && n < like.size(); ++n) {
      fits = states_[n].density.box() == like[n].grid.cell_box(ghosts) &&
             states_[n].grid.dimensions() == like[n].grid.dimensions() &&
             (!with_scalars || states_[n].scalars.size() == like[n].scalars.size());
      states_[n].grid = like[n].grid;
    }
    if (!fits) allocate(backend, like, ghosts, with_scalars);
    for (std::size_t n = 0; n < like.size(); ++n) states_[n].is_hidden = like[n].is_hidden;
    return states_;
  }

 private:
  [[gnu::cold]] void allocate(Backend<Real>& backend, std::span<const StateView<Real>> like,
                              Index ghosts, bool with_scalars) {
    states_.clear();
    storage_.clear();
    const auto add = [&](const Box& box) { return backend.allocate(storage_, box); };
    std::vector<StateView<Real>> states(like.size());
    for (std::size_t n = 0; n < like.size(); ++n) {
      const Layout layout{ghosts, backend.has_energy,
                          with_scalars ? static_cast<int>(like[n].scalars.size()) : 0,
                          like[n].order};
      states[n] = make_state<Real>(like[n].grid, layout, FunctionRef<View<Real>(const Box&)>(add));
    }
    states_ = std::move(states);
  }

  std::vector<StateView<Real>> states_;
  Storage<Real> storage_;
};

/// A pool of copies of the solution. The stages and the split terms borrow from it in turn, so a
/// run holds only as many as are in use at once.
template <Precision Real>
class Registers {
  struct Slot : Blocks<Real> {
    OwnedBlocks<Real> own;
    bool is_borrowed = false;
  };
  struct GiveBack {
    void operator()(Slot* slot) const { slot->is_borrowed = false; }
  };

 public:
  /// Points to `Blocks`, until it is reset or destroyed.
  using Register = std::unique_ptr<Slot, GiveBack>;

  /// Its values are left over from its last use.
  Register borrow(Backend<Real>& backend, const Mesh<Real>& mesh, const Blocks<Real>& like,
                  Index ghosts) {
    std::size_t n = 0;
    while (n < slots_.size() && slots_[n].is_borrowed) ++n;
    if (n == slots_.size()) slots_.add();
    const int copy = static_cast<int>(n) + 1;
    Slot& slot = slots_[n];
    const std::span states = mesh.copies ? mesh.copies(copy) : slot.own.fit(backend, like, ghosts);
    require(states.size() == like.size(), "a copy of the mesh has ", states.size(), " blocks, not ",
            like.size());
    for (std::size_t block = 0; mesh.copies && block < like.size(); ++block) {
      require(states[block].grid == like[block].grid &&
                  states[block].scalars.size() == like[block].scalars.size(),
              "a copy of the mesh differs from it in the grid or the scalars of block ", block);
      require(states[block].order == like[block].order,
              "a copy of the mesh differs from it in the order of block ", block);
      require_complete(states[block], backend.has_energy, ghosts);
    }
    static_cast<Blocks<Real>&>(slot) = {states, copy};
    slot.is_borrowed = true;
    return Register(&slot);
  }

 private:
  Pool<Slot> slots_;
};

template <Precision Real>
using Register = typename Registers<Real>::Register;

}  // namespace uct::detail
