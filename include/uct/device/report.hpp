#pragma once

#include <optional>
#include <span>
#include <stdexcept>
#include <uct/device/launcher.hpp>
#include <uct/stencil/plain_views.hpp>

namespace uct::device {

/// The results that kernels leave for the CPU. Keep it in the device's memory, starting as zeros.
struct Report {
  /// The largest Σ (abs(v) + cf)/Δ that `find_signal_rate` last saw.
  double signal_rate = 0;
  /// Not zero once any kernel has read an unphysical cell. It stays so until you clear it.
  std::int64_t fault = 0;
  /// Whether the last `mark_failing_cells` made a new mark.
  std::int64_t has_fresh_marks = 0;
  /// 1 over the longest explicit step that `find_diffusion_rate` last found.
  double diffusion_rate = 0;
};

/// Working memory on the device, which the calling code owns. Calls that may overlap need one each.
template <Precision Real = double>
struct Workspace {
  std::span<Real> scratch;   ///< At least `Stage::scratch_size` numbers, with any contents.
  Report* report = nullptr;  ///< Where the kernels leave their results.
};

}  // namespace uct::device

namespace uct::detail {

inline void require_on_device(const Grid& grid) {
  require(grid.is_on_device(),
          "a device needs its own copy of a stretched or curved grid: call Grid::on_device");
}

/// `memory` says what the device `reaches`.
template <class Memory, Precision Real>
void require_reachable(const Memory& memory, const StateView<Real>& state) {
  require(state.density.empty() || memory.reaches(state.density.first()),
          "this state is not in the device's memory: take the one that upload returns");
  require_on_device(state.grid);
}

template <Precision Real>
void require_room(const device::Workspace<Real>& work, const Grid& grid, std::size_t scratch) {
  require_on_device(grid);
  require(work.report != nullptr, "a device stage needs a report to write to");
  require(work.scratch.size() >= scratch, "the scratch holds ", work.scratch.size(),
          " numbers, but this grid needs ", scratch);
}

/// Any number of threads may do this at once. One of their values stays, whole.
UCT_KERNEL void raise_flag(std::int64_t& flag, std::int64_t value) {
#if defined(__CUDA_ARCH__) || !defined(__GNUC__)
  *static_cast<volatile std::int64_t*>(&flag) = value;
#else
  __atomic_store_n(&flag, value, __ATOMIC_RELAXED);
#endif
}

template <class Launch>
void clear_flag(const Launch& launch, std::int64_t& flag) {
  launch(line_of(1), CopyValues<std::int64_t>{{}, dense_view(&flag, line_of(1))});
}

/// Packs a cell and what is wrong with it into the one word of `Report::fault`.
class FaultCode {
 public:
  /// Besides the components up to the field.
  static constexpr int scalar = component::scalar(0);
  static constexpr int pressure = scalar + 1;
  static constexpr int diffusivity = scalar + 2;

  UCT_PORTABLE explicit FaultCode(const GridView& grid) : box_(grid.cell_box(most_ghosts)) {}

  [[nodiscard]] UCT_KERNEL std::int64_t of(Index3 cell, int variable) const {
    const Index3 at = cell - box_.lower;
    return 1 + variable + kinds * (at.i + box_.extents().i * (at.j + box_.extents().j * at.k));
  }
  [[nodiscard]] Index3 cell(std::int64_t code) const { return index_in(box_, (code - 1) / kinds); }
  static int variable(std::int64_t code) { return static_cast<int>((code - 1) % kinds); }

 private:
  static constexpr Index most_ghosts = 16;
  static constexpr Index kinds = 16;

  Box box_;
};

/// Reads a cell, and reports it if it is unphysical.
template <EquationOfState Eos, Precision Real>
UCT_KERNEL JudgedCell<Real> inspect(const Eos& eos, const PlainState<Real>& state, Index3 cell,
                                    device::Report* report) {
  const Conserved<Real> u = state.conserved(cell);
  const JudgedCell<Real> judged = judge_cell(eos, u, state.variables);
  if (!judged.faulty) return judged;
  int variable = FaultCode::pressure;
  int n = 0;
  const auto blame = [&](auto... values) {
    ((variable = is_finite(values) ? variable : n, ++n), ...);
  };
  blame(u.rho, u.mx, u.my, u.mz, u.energy, u.bx, u.by, u.bz);
  raise_flag(report->fault,
             FaultCode(state.grid).of(cell, u.rho > 0 ? variable : component::density));
  return judged;
}

}  // namespace uct::detail

namespace uct::device {

/// The block index of an unphysical cell, if a copy of the report on the CPU shows one.
inline std::optional<Index3> faulty_cell(const Report& report, const Grid& grid) {
  if (report.fault == 0) return {};
  return detail::FaultCode(grid).cell(report.fault);
}

/// Throws a `std::runtime_error` with the variable and the global cell, if `report` shows a fault.
inline void require_healthy(const Report& report, const Grid& grid) {
  using detail::FaultCode;
  if (report.fault == 0) return;
  const int n = FaultCode::variable(report.fault);
  const std::string name = n == FaultCode::pressure      ? "pressure"
                           : n == FaultCode::scalar      ? "a scalar"
                           : n == FaultCode::diffusivity ? "a diffusivity"
                                                         : component::name(n);
  const bool must_be_positive = n == FaultCode::pressure || n == component::density;
  throw std::runtime_error(
      detail::message(name,
                      must_be_positive              ? " is not positive and finite"
                      : n == FaultCode::diffusivity ? " is negative or not finite"
                                                    : " is not finite",
                      " in cell ", FaultCode(grid).cell(report.fault) + grid.offset()));
}

}  // namespace uct::device
