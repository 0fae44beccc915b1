// Rows of faces in the integrator's working format, for timing its row kernels.
#pragma once

#include <benchmark/benchmark.h>

#include <random>
#include <uct/uct.hpp>

namespace bench {

inline uct::IdealGas gas() { return uct::IdealGas(5.0 / 3); }

/// Makes the report show the time for each of the `items` in one iteration.
inline void report_per_item(benchmark::State& state, double items) {
  state.counters["ns"] = benchmark::Counter(
      items * 1e-9, benchmark::Counter::kIsIterationInvariantRate | benchmark::Counter::kInvert);
}

/// A turbulent line of cells: β and the Mach number wander about 1, with a shock every 20 cells or
/// so. It has several rows, so that the branch predictor cannot learn them.
template <uct::Precision Real>
class SampleRows {
 public:
  static constexpr uct::detail::RowShape shape{0, 128, 144};
  static constexpr int count = 16;

  SampleRows() {
    std::mt19937 engine(1);  // the same sample each time
    std::normal_distribution<double> normal;
    std::array<double, 8> w{};
    for (int row = 0; row < count; ++row) {
      for (int i = 0; i < shape.pitch; ++i) {
        const double memory = engine() % 20 == 0 ? 0.6 : 0.99;
        for (int n = 0; n < 8; ++n) {
          w[n] = memory * w[n] + 0.6 * std::sqrt(1 - memory * memory) * normal(engine);
          const bool positive = n == uct::component::density || n == uct::component::energy;
          record(row)[n * shape.pitch + i] = static_cast<Real>(positive ? std::exp(w[n]) : w[n]);
        }
      }
    }
  }

  [[nodiscard]] uct::detail::FaceRows<Real> faces(int row) const {
    const Real* cells = record(row) + uct::detail::cache_line / sizeof(Real);
    const std::array beside{cells - 2, cells + 1, cells - 3, cells + 2};
    return {0,         cells - 1, cells,     cells + 7 * shape.pitch,
            cells - 1, cells,     cells - 1, cells,
            &ahead_,   &ahead_,   beside,    beside};
  }

  /// Space for the results of a kernel.
  [[nodiscard]] Real* scratch(int n) const { return record(count + n); }

 private:
  static constexpr int rows_per_record = 16;
  static constexpr int scratch_records = 8;

  [[nodiscard]] Real* record(int n) const {
    return values_.data() + n * (rows_per_record * shape.pitch);
  }

  uct::detail::Buffer<Real> values_{shape.pitch * rows_per_record * (count + scratch_records), 1};
  uct::detail::RowsAhead ahead_ = [idle = reinterpret_cast<std::intptr_t>(record(0))] {
    uct::detail::RowsAhead rows{};
    rows.fill(idle);
    return rows;
  }();
};

/// Times `kernel(faces)` over all the rows, per face.
template <uct::Precision Real, std::invocable<const uct::detail::FaceRows<Real>&> Kernel>
void time_rows(benchmark::State& state, const SampleRows<Real>& sample, const Kernel& kernel) {
  for ([[maybe_unused]] auto iteration : state) {
    for (int row = 0; row < sample.count; ++row) kernel(sample.faces(row));
    benchmark::ClobberMemory();
  }
  report_per_item(state, sample.count * sample.shape.end);
}

}  // namespace bench
