// The marks of one block on a CPU.
#pragma once

#include <mutex>
#include <uct/step/backend.hpp>

namespace uct::detail {

/// A sweep that is given the marks corrects the fluxes of their cells. They also know which parts
/// of the block that can change, so that only those are swept again.
template <Precision Real>
class Marks final : public Physics<Real> {
 public:
  Marks(const PointGas<Real>& gas, Index tile_side) : gas_(gas), tile_side_(tile_side) {}

  /// Clears the marks. It allocates only for a new shape.
  void reset(const Grid& grid) {
    if (marks_.box() != grid.cell_box(1)) resize(grid);
    for_each_index(marked_, [&](Index3 cell) { marks_(cell) = unmarked; });
    marked_ = {};
    for (const std::size_t brick : stale_bricks_) bricks_[brick] = {};
    stale_bricks_.resize(0);
    fresh_ = {};
  }

  /// The bits of its `Mark`s.
  [[nodiscard]] int operator()(Index3 cell) const { return marks_(cell); }
  /// A box that holds every mark.
  [[nodiscard]] const Box& marked() const { return marked_; }
  Repairs take_new() { return std::exchange(fresh_, {}); }

  /// Any thread may call this.
  [[gnu::cold]] void add(Index3 cell, Mark mark) {
    const std::scoped_lock lock(mutex_);
    if (marks_(cell) >= mark) return;
    marks_(cell) |= mark;
    const Box own{cell, cell + Index3{1, 1, 1}};
    marked_ = hull(marked_, own);
    if (mark == floored) return;
    if (interior_.contains(cell))
      ++(mark == first_order ? fresh_.first_order : fresh_.upwind_scalars);

    // Its edges turn faces of all the cells around it.
    const Box stale = own.grown({1, 1, 1}).within(interior_);
    for_each_index(
        {brick_of(stale.lower), brick_of(stale.upper - Index3{1, 1, 1}) + Index3{1, 1, 1}},
        [&](Index3 at) {
          const auto brick = static_cast<std::size_t>(at.i + across_.i * (at.j + across_.j * at.k));
          if (bricks_[brick].empty()) stale_bricks_.push_back(brick);
          const Box whole{tile_side_ * at, tile_side_ * (at + Index3{1, 1, 1})};
          bricks_[brick] = hull(bricks_[brick], stale.within(whole));
        });
  }

  /// Small tiles, without overlap, that hold all that the marks since the last call can change.
  std::span<const Box> take_stale_tiles() {
    tiles_.resize(0);
    for (const std::size_t brick : stale_bricks_)
      tiles_.push_back(std::exchange(bricks_[brick], {}));
    stale_bricks_.resize(0);
    return tiles_;
  }

  void add_fluxes(const FaceFluxes<Real>& fluxes) const noexcept override {
    const Box faces = fluxes.faces().within(marked_.extended(unit(fluxes.axis)));
    if (faces.empty()) return;
    correction(fluxes.input, fluxes.axis)
        .of_faces(OnThisThread{}, faces, fluxes.input, FluxTargets(fluxes), fluxes);
  }

  void add_emfs(const EdgeEmfs<Real>& along) const noexcept override {
    const Box edges = along.emfs.box().within(marked_.extended(Index3{1, 1, 1} - unit(along.axis)));
    if (edges.empty()) return;
    for_each_index(edges,
                   typename Correction::OfEmf{correction(along.input, along.axis), along.emfs});
  }

 private:
  using Correction = FluxCorrection<Real, const PointGas<Real>&, std::uint8_t>;

  [[nodiscard]] Correction correction(const StateView<Real>& input, int axis) const {
    return {gas_, input, {marks_, input.grid}, axis};
  }

  static Box hull(Box a, const Box& b) {
    if (a.empty()) return b;
    for (int axis = 0; axis < 3; ++axis)
      a = a.slab(axis, std::min(a.lower[axis], b.lower[axis]),
                 std::max(a.upper[axis], b.upper[axis]));
    return a;
  }

  [[nodiscard]] Index3 brick_of(Index3 cell) const {
    return {cell.i / tile_side_, cell.j / tile_side_, cell.k / tile_side_};
  }

  [[gnu::cold]] void resize(const Grid& grid) {
    marks_ = {};
    marked_ = {};
    storage_.clear();
    interior_ = grid.cell_box();
    across_ = brick_of(grid.cells() - Index3{1, 1, 1}) + Index3{1, 1, 1};
    const auto count = static_cast<std::size_t>(across_.i * across_.j * across_.k);
    bricks_.resize(0);
    for (List<Box>* boxes : {&bricks_, &tiles_}) boxes->resize(count);
    stale_bricks_.resize(count);
    stale_bricks_.resize(0);
    marks_ = storage_.add(grid.cell_box(1));
  }

  const PointGas<Real>& gas_;
  Index tile_side_;
  Storage<std::uint8_t> storage_;
  View<std::uint8_t> marks_;
  Box interior_, marked_;
  Repairs fresh_;
  std::mutex mutex_;

  // The block is a lattice of bricks, and each keeps one box round what is stale in it.
  Index3 across_;
  List<Box> bricks_, tiles_;
  List<std::size_t> stale_bricks_;
};

}  // namespace uct::detail
