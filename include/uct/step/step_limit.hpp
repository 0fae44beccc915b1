// The Δt of a step is the least that the waves and any term allow.
#pragma once

#include <string_view>
#include <uct/repair/faults.hpp>
#include <uct/step/clock.hpp>
#include <uct/step/steppers.hpp>

namespace uct {
namespace detail {

/// Δt = C D / max Σ (abs(v) + cf)/Δ, in D dimensions.
struct Courant {
  double number;
  int dimensions;
  double most = 1;  // the limit of stability of C D

  Courant(std::optional<double> cfl, int axes, Stepper stepper = Stepper::rk2, int order = 2)
      : number(cfl.value_or(default_cfl(axes, stepper, order))),
        dimensions(axes),
        most(uct::euler_steps(stepper)) {}

  [[nodiscard]] double dt(double rate) const { return number * dimensions / rate; }
  /// Δt over its limit of stability, but at most 1.
  [[nodiscard]] double safety() const { return std::min(1.0, dt(1) / most); }
};

/// Where to look for the cell that sets a limit: `rate(box)` is the greatest in part of `cells`.
struct LimitingCells {
  Index3 offset;  // of their block
  Box cells;
  FunctionRef<double(const Box&)> rate;
};

}  // namespace detail

/// The longest step `dt` that is allowed so far, as `Physics::limit_step` sees it. Each process
/// gives the limits of its own blocks, and the integrator takes the least.
class StepLimit {
 public:
  /// Only the integrator makes one.
  StepLimit(const detail::Courant& courant, bool finds_cell)
      : courant_(courant), finds_cell_(finds_cell) {}

  [[nodiscard]] double dt() const { return dt_; }
  /// The greatest rate that `raise_rate` has been given, which includes that of the waves.
  [[nodiscard]] double rate() const { return rate_; }

  /// Limits the step to `dt`, which must be positive. `cause` names the term in errors, and must
  /// outlive the step, as a string literal does. Leave out `where`.
  void shorten(double dt, std::string_view cause, const detail::LimitingCells* where = nullptr) {
    const double allowed = !detail::is_nan(dt) && dt > 0 ? dt : 0;
    if (!cause.empty() && allowed <= dt_) blame(dt, allowed < dt_, cause, where);
    dt_ = std::min(dt_, allowed);
  }

  /// Limits the step by a `rate` like the waves' Σ speed/Δ, with the same Courant number.
  void raise_rate(double rate, std::string_view cause,
                  const detail::LimitingCells* where = nullptr) {
    rate_ = std::max(rate_, rate);
    if (rate != 0) shorten(courant_.dt(rate), cause, where);
  }

  /// For the library's own use: the limit of all processes. Throws if it is not positive.
  [[nodiscard]] double agreed(const detail::AllBlocks& blocks) const {
    const double least = -blocks.max(-dt_);
    if (least > 0) return least;
    const auto [cause, fault] = culprit(blocks);
    detail::refuse(cause, " must return a positive time step, not ", fault.value);
  }

  /// For the library's own use: throws `StalledRun` on every process.
  [[noreturn, gnu::cold]] void give_up(const detail::AllBlocks& blocks, double time, double dt,
                                       double end) const {
    const auto [cause, fault] = culprit(blocks);
    const std::string text =
        detail::message("the time step ", time + dt == time ? "has shrunk to " : "is ", dt,
                        " at time ", time, " and cannot reach ", end, ": it is set by ", cause);
    if (fault.variable == 0) throw StalledRun(text, cause, {});
    throw StalledRun(detail::message(text, " in cell ", fault.cell), cause, fault.cell);
  }

 private:
  /// Of equal limits, the one with the highest rate in its cell is blamed.
  void blame(double dt, bool is_shorter, std::string_view cause,
             const detail::LimitingCells* where) {
    const double rate = finds_cell_ && where != nullptr ? where->rate(where->cells) : 0;
    if (!is_shorter && rate <= blamed_rate_) return;
    cause_ = cause;
    blamed_rate_ = rate;
    blamed_ = {rate > 0 ? fastest_cell(*where) : Index3{}, rate > 0 ? 1 : 0, dt};
  }

  /// By bisection.
  [[gnu::cold]] static Index3 fastest_cell(const detail::LimitingCells& where) {
    Box cells = where.cells;
    for (int axis = 2; axis >= 0; --axis) {
      while (cells.extents()[axis] > 1) {
        const Index middle = cells.lower[axis] + cells.extents()[axis] / 2;
        const Box below = cells.slab(axis, cells.lower[axis], middle);
        const Box above = cells.slab(axis, middle, cells.upper[axis]);
        cells = where.rate(below) >= where.rate(above) ? below : above;
      }
    }
    return cells.lower + where.offset;
  }

  /// The same on every block.
  [[nodiscard, gnu::cold]] std::pair<std::string, detail::Fault> culprit(
      const detail::AllBlocks& blocks) const {
    bool is_mine = blocks.max(-dt_) == -dt_;
    is_mine = blocks.max(is_mine ? blamed_rate_ : -1) == blamed_rate_ && is_mine;
    const detail::Fault first =
        first_fault(blocks, is_mine ? std::optional(blamed_) : std::nullopt);
    is_mine = is_mine && first.cell == blamed_.cell;
    // A maximum is the only message between blocks. Letter by letter, it picks one whole name.
    std::string cause;
    for (std::size_t n = 0;; ++n) {
      const double own = is_mine && n < cause_.size() ? static_cast<unsigned char>(cause_[n]) : 0;
      const double letter = blocks.max(own);
      if (letter == 0) return {cause, first};
      is_mine = is_mine && own == letter;
      cause += static_cast<char>(static_cast<unsigned char>(letter));
    }
  }

  detail::Courant courant_;
  bool finds_cell_;
  double dt_ = huge<double>, rate_ = 0;
  std::string_view cause_;
  double blamed_rate_ = 0;
  detail::Fault blamed_;  // its `variable` is 1 if it has a cell
};

}  // namespace uct
