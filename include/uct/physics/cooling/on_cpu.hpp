#pragma once

#include <numeric>
#include <uct/physics/cooling/cooling_term.hpp>
#include <uct/sweep/lanes.hpp>

namespace uct::detail {

template <Precision Real>
class CpuCooling final : public CoolingTerm<Real> {
 public:
  explicit CpuCooling(Run<Real>& run) : CoolingTerm<Real>(run, CpuLoops<Real>{}) {}

  static std::shared_ptr<Physics<Real>> make(Run<Real>& run) {
    return std::make_shared<CpuCooling>(run);
  }

 private:
  using Lanes = NativeLanes<Real>;
  using CoolingTerm<Real>::run_;

  double cool(std::size_t block, const StateView<Real>& from, const StateView<Real>& to,
              Real dt) override {
    run_.backend->read_primitives(from, from.grid.cell_box(), [&](const PrimitiveRow<Real>& row) {
      std::array<Real, PrimitiveRow<Real>::longest> losses;
      find_losses(this->curve_, row, dt, losses.data());
      for (Index i = 0; i < row.count; ++i) {
        const Index3 cell = row.first + Index3{i};
        if (row.is_admissible || run_.backend->gas->if_admissible(from, cell))
          to.energy(cell) -= losses[i];
      }
    });
    return energy_lost(block, from, to);
  }

  /// Even a short row is a whole batch, since exp and log round otherwise for plain numbers.
  static UCT_ROW_KERNEL void find_losses(const CoolingCurve<Real> curve,
                                         const PrimitiveRow<Real>& row, Real dt, Real* losses) {
    for_each_batch<Lanes>(at_least_a_batch<Lanes>(row.count), [&](Index i) {
      const auto of = [&](int n) { return load<Lanes>(row.values + n * row.pitch + i); };
      store(losses + i, curve.loss(of(component::density), of(component::energy), Lanes(dt)));
    });
  }

  /// Summed row by row, so that it does not depend on the threads.
  double energy_lost(std::size_t block, const StateView<Real>& from, const StateView<Real>& to) {
    const Index3 cells = from.grid.cells();
    const bool is_refined = run_.is_refined();
    of_rows_.resize(static_cast<std::size_t>(cells.j * cells.k));
    const auto sum_row = [&](Index n, int /*thread*/) {
      double sum = 0;
      for (Index3 cell{0, n % cells.j, n / cells.j}; cell.i < cells.i; ++cell.i) {
        if (is_refined && run_.mesh->is_covered(block, cell)) continue;
        sum += (from.energy(cell) - to.energy(cell)) * from.grid.cell_volume(cell);
      }
      of_rows_[n] = sum;
    };
    // The caller's `is_covered` need not be safe on several threads.
    for (Index n = 0; is_refined && n < cells.j * cells.k; ++n) sum_row(n, 0);
    if (!is_refined) parallel_for(cells.j * cells.k, sum_row);
    return std::accumulate(of_rows_.begin(), of_rows_.end(), 0.0);
  }

  List<double> of_rows_;
};

template <Precision Real>
CpuCooling<Real> cpu_term_for(TermMaker<Cooling, Real>*);

}  // namespace uct::detail
