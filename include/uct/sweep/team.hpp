#pragma once

#include <algorithm>
#include <memory>
#include <uct/sweep/sweep.hpp>
#include <uct/sweep/tiling.hpp>
#include <vector>

namespace uct::detail {

/// Runs the passes over a block on all threads, and owns their scratch space.
template <Number T>
class Team {
 public:
  using Real = RealOf<T>;

  Team(RowKernels<T> kernels, bool corrects_energy)
      : kernels_(std::move(kernels)), shape_{.corrects_energy = corrects_energy} {}

  [[nodiscard]] const RowKernels<T>& kernels() const { return kernels_; }
  [[nodiscard]] bool corrects_energy() const { return shape_.corrects_energy; }

  /// Returns whether every cell of the input, ghosts included, was healthy.
  bool sweep(const SweepJob<Real>& job) {
    const Tiling<Real> tiles = prepare(*job.update.input);
    parallel_for(tiles.count(), [&](Index n, int thread) {
      Member& member = *members_[thread];
      member.found.healthy &= member.sweep.run(job, tiles[n]);
    });
    if (corrects_energy() && job.update.output != nullptr) {
      const StateView<Real>& output = *job.update.output;
      for_each_piece(output.grid.cell_box(), [&](Member& member, Index3 first, Index count) {
        member.corrector.add_staggered(output, first, count);
      });
    }
    return gather().healthy;
  }

  Survey survey(const StateView<Real>& state) {
    prepare(state);
    for_each_piece(state.grid.cell_box(), [&](Member& member, Index3 first, Index count) {
      member.found += member.reader.survey(kernels_.gas, state, first, {count, pitch_for<T>(count)},
                                           member.cells.data());
    });
    return gather();
  }

  /// Calls `on_fault(cell)`, from any thread, for each cell of `box` that is not healthy.
  template <std::invocable<Index3> OnFault>
  void find_faults(const StateView<Real>& state, const Box& box, const OnFault& on_fault) {
    prepare(state);
    for_each_piece(box, [&](Member& member, Index3 first, Index count) {
      const bool healthy = member.reader.read(kernels_.gas, state, first,
                                              {count, pitch_for<T>(count)}, member.cells.data());
      for (Index i = 0; !healthy && i < count; ++i) {
        if (member.reader.is_faulty(i)) on_fault(first + Index3{i});
      }
    });
  }

  /// The update of a sweep, but from fluxes in the host's arrays.
  void apply(const Update<Real>& update, const FluxView<Real>& fluxes) {
    const Grid& grid = update.input->grid;
    prepare(*update.input);
    update.input->for_each_component([&](int n) {
      const UpdatedViews<Real> views = update.views(n);
      Loss<Real> scaled{Terms::of(n, grid.dimensions())};
      scaled.set_scales(grid, update.dt);
      for_each_piece(update.input->box(n), [&](Member& member, Index3 first, Index count) {
        RowUpdater<T>& updater = member.updater;
        Loss<Real> loss = scaled;
        for (int t = 0; t < loss.terms.count; ++t) {
          const Term term = loss.terms.each[t];
          const View<Real>& view =
              term.edge < 0 ? fluxes.face[term.along][n] : fluxes.edge[term.edge];
          loss.low[t] = updater.stager().read(view, first, count);
          loss.high[t] = updater.stager().read(view, first + unit(term.along), count);
        }
        updater.update(views, loss, update.weight, first, count);
      });
    });
  }

 private:
  struct alignas(cache_line) Member {
    Member(const RowKernels<T>& kernels, const SweepShape& shape)
        : sweep(kernels, shape),
          cells(cell_row::scalar(shape.scalars) * pitch_for<T>(row_capacity<Real>), 1) {}

    Sweep<T> sweep;
    CellReader<T> reader;
    RowUpdater<T> updater;
    EnergyCorrector<T> corrector;
    Buffer<Real> cells;
    Survey found;
  };

  /// Visits the rows of `box` on all threads, in pieces that fit the working format.
  template <std::invocable<Member&, Index3, Index> Visit>
  void for_each_piece(const Box& box, const Visit& visit) {
    parallel_row_pieces<Real>(box, [&](Index3 first, Index count, int thread) {
      visit(*members_[thread], first, count);
    });
  }

  /// Allocates only when the block needs more than any before it.
  Tiling<Real> prepare(const StateView<Real>& state) {
    const int threads = thread_count();
    const int dimensions = state.grid.dimensions();
    const Tiling<Real> tiles(state.grid, kernels_.ghosts(), threads);
    const SweepShape shape{
        dimensions, static_cast<int>(state.scalars.size()), std::max(shape_.length, tiles.length()),
        std::max(shape_.height, dimensions == 3 ? tiles.height() : 0), corrects_energy()};
    if (shape != shape_) members_.clear();
    shape_ = shape;
    while (static_cast<int>(members_.size()) < threads)
      members_.push_back(std::make_unique<Member>(kernels_, shape));
    for (const auto& member : members_) member->found = {};
    return tiles;
  }

  [[nodiscard]] Survey gather() const {
    Survey all;
    for (const auto& member : members_) all += member->found;
    return all;
  }

  RowKernels<T> kernels_;
  SweepShape shape_;
  std::vector<std::unique_ptr<Member>> members_;
};

}  // namespace uct::detail
