#pragma once

#include <algorithm>
#include <cstdint>
#include <mutex>
#include <uct/grid/fields.hpp>
#include <uct/repair/point_gas.hpp>
#include <uct/sweep/sweep.hpp>
#include <vector>

namespace uct::detail {

/// How far down the ladder a cell has come in this stage.
enum Rung : std::uint8_t { untouched, upwind_scalars, first_order, last_resort };

/// The rung of each cell and of one layer of ghosts. A sweep that is given the marks carries out
/// their rungs, and they know which parts of the block that can change.
template <Precision Real>
class Marks final : public Amendments<Real> {
 public:
  Marks(const PointGas<Real>& gas, Index tile_side) : gas_(gas), tile_side_(tile_side) {}

  /// Clears the marks. It allocates only for a new shape.
  void reset(const Grid& grid) {
    if (rungs_.box() != grid.cell_box(1)) resize(grid);
    for_each_index(marked_, [&](Index3 cell) { rungs_(cell) = untouched; });
    marked_ = {};
    for (const std::size_t brick : stale_bricks_) bricks_[brick] = {};
    stale_bricks_.clear();
    fresh_ = {};
  }

  [[nodiscard]] Rung operator()(Index3 cell) const { return Rung{rungs_(cell)}; }
  /// A box that holds every mark.
  [[nodiscard]] const Box& marked() const { return marked_; }
  /// The interior cells that have come down to `rung` since `take_stale_tiles`.
  [[nodiscard]] std::int64_t fresh(Rung rung) const { return fresh_[rung]; }

  /// Any thread may call this.
  [[gnu::cold]] void lower(Index3 cell, Rung rung) {
    const std::scoped_lock lock(mutex_);
    if (rungs_(cell) >= rung) return;
    rungs_(cell) = rung;
    const Box own{cell, cell + Index3{1, 1, 1}};
    marked_ = hull(marked_, own);
    if (interior_.contains(cell)) ++fresh_[rung];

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
    tiles_.clear();
    for (const std::size_t brick : stale_bricks_)
      tiles_.push_back(std::exchange(bricks_[brick], {}));
    stale_bricks_.clear();
    fresh_ = {};
    return tiles_;
  }

  void amend_fluxes(const StateView<Real>& input, int axis, const View<Real>& fluxes,
                    Index pitch) const override {
    for_each_index(fluxes.box().within(marked_.extended(unit(axis))), [&](Index3 face) {
      const Index3 behind = face - unit(axis);
      const std::uint8_t rung = std::max(rungs_(behind), rungs_(face));
      if (rung == untouched) return;
      Real* flux = &fluxes(face);
      if (rung >= first_order)
        store_record(flux, Columns<Real>{0, pitch}, gas_.first_order_flux(input, axis, face));
      const Real mass = flux[face_row::density * pitch];
      int row = face_row::scalar(0);
      for (const View<Real>& scalar : input.scalars)
        flux[row++ * pitch] = scalar_flux(mass, input.concentration(scalar, behind),
                                          input.concentration(scalar, face));
    });
  }

  void amend_emfs(const StateView<Real>& input, int axis, const View<Real>& emfs) const override {
    const Index3 a = unit(next_axis(axis));
    const Index3 b = unit(next_axis(axis, 2));
    for_each_index(emfs.box().within(marked_.extended(a + b)), [&](Index3 edge) {
      if (std::max({rungs_(edge), rungs_(edge - a), rungs_(edge - b), rungs_(edge - a - b)}) >=
          first_order)
        emfs(edge) = gas_.first_order_emf(input, axis, edge);
    });
  }

 private:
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
    rungs_ = {};
    marked_ = {};
    storage_ = {};
    interior_ = grid.cell_box();
    across_ = brick_of(grid.cells() - Index3{1, 1, 1}) + Index3{1, 1, 1};
    const auto count = static_cast<std::size_t>(across_.i * across_.j * across_.k);
    bricks_ = std::vector<Box>(count);
    stale_bricks_.clear();
    stale_bricks_.reserve(count);
    tiles_.reserve(count);
    rungs_ = storage_.add(grid.cell_box(1));
  }

  const PointGas<Real>& gas_;
  Index tile_side_;
  Storage<std::uint8_t> storage_;
  View<std::uint8_t> rungs_;
  Box interior_, marked_;
  std::array<std::int64_t, last_resort + 1> fresh_{};
  std::mutex mutex_;

  // The block is a lattice of bricks, and each keeps one box round what is stale in it.
  Index3 across_;
  std::vector<Box> bricks_, tiles_;
  std::vector<std::size_t> stale_bricks_;
};

}  // namespace uct::detail
