// What a sweep is asked to do, and what it finds.
#pragma once

#include <span>
#include <uct/grid/poles.hpp>
#include <uct/stencil/divergence.hpp>
#include <uct/sweep/added_terms.hpp>
#include <uct/sweep/cell_kernels.hpp>
#include <uct/sweep/flux_errors.hpp>

namespace uct::detail {

template <Precision Real>
struct SweepJob {
  /// With no `output`, the sweep only fills `recorded`.
  Update<Real> update;
  std::span<const FluxView<Real>> recorded;
  const Amendments<Real>* amendments = nullptr;
  /// If set, the output is surveyed too, while it is still in cache, and this is told its faults.
  FunctionRef<void(Index3)> on_faulty_output{};
  /// That survey reports at least this rate, and is the faster for it.
  double least_rate = 0;
  const FluxErrors<Real>* flux_errors = nullptr;
  /// Like `amendments`, but they come after those, and see hoop stresses too.
  const Amendments<Real>* added_terms = nullptr;
  /// The emfs that edges on the polar axis get. A `Team` works them out.
  std::span<const FluxView<Real>> axial_emfs{};
};

struct SweepResult {
  bool input_is_healthy = true;  // ghosts included
  Survey output{};

  SweepResult& operator+=(const SweepResult& more) {
    input_is_healthy = input_is_healthy && more.input_is_healthy;
    output += more.output;
    return *this;
  }
};

/// The cells of a tile whose faces it all updates itself. The rest need a neighbouring tile,
/// or lie beside the polar axis.
inline Box completed_cells(const Box& tile, const Grid& grid) {
  const Box faces = tile.owned(grid.active(), grid.cells());
  return Box{tile.lower, faces.upper - grid.active()}.within(Poles(grid).other_cells());
}

}  // namespace uct::detail
