// What a state must satisfy before its first step, beyond being healthy.
#pragma once

#include <uct/grid/diagnostics.hpp>
#include <uct/repair/faults.hpp>
#include <uct/step/options.hpp>

namespace uct::detail {

template <Precision Real>
inline constexpr const char* out_of_range =
    std::same_as<Real, float>
        ? "density and total pressure must lie within 1e-16 to 1e16 in single precision: use other "
          "units"
        : "density and total pressure must lie within 1e-150 to 1e150: use other units";

template <Precision Real>
class InitialChecks {
 public:
  [[gnu::cold]] InitialChecks(const PointGas<Real>& gas, const AllBlocks& blocks,
                              const StateView<Real>& state, double tolerance)
      : blocks_(blocks), tolerance_(tolerance) {
    const double limit = std::same_as<Real, float> ? 1e16 : 1e150;
    std::array<double, 3> found{};
    auto& [outside, stress, has_double_digits] = found;
    for_each_index(state.grid.cell_box(), [&](Index3 cell) {
      const Primitive<Real> w = gas.primitive(state, cell);
      const Vector3 v{w.vx, w.vy, w.vz};
      const Vector3 b{w.bx, w.by, w.bz};
      const double pressure = w.p - std::min<double>(gas.least_pressure(w.rho), 0) + dot(b, b) / 2;
      for (const double size : {static_cast<double>(w.rho), pressure}) {
        if (size > limit || size < 1 / limit) found[0] = 1;
      }
      const double modulus = gas.bulk_modulus(w.rho, w.p);
      if (!soft_cell_ && !is_positive(modulus)) soft_cell_ = {cell, Fault::modulus, modulus};
      found[1] = std::max(found[1], pressure + w.rho * dot(v, v));
      for (const View<Real>& field : state.field) {
        if (!is_single(field(cell))) found[2] = 1;
      }
    });
    found = blocks.max(found);
    representable_ = outside == 0;

    // A field that has come from single precision has its round-off too.
    const bool single = has_double_digits == 0;
    if (single && tolerance == default_divergence_tolerance<Real>)
      tolerance_ = default_divergence_tolerance<float>;
    // Round-off in div B stays where it was made, after its field has left or decayed. That field
    // can have been about as strong as the stresses that remain.
    const double round_off = 512 * (single ? epsilon<float> : epsilon<Real>);
    residue_ = std::min(tolerance_, round_off) * std::sqrt(stress);
  }

  /// The kernels multiply densities and pressures in pairs, so their squares must be normal
  /// numbers.
  void require_representable() const {
    if (!representable_) throw std::range_error(out_of_range<Real>);
  }

  [[gnu::cold]] void require_solenoidal(const StateView<Real>& state, const char* context) const {
    const DivergenceError error = divergence_error(state);
    const auto [divergence, field] = blocks_.max(std::array{error.divergence, error.field});
    if (divergence <= residue_ || divergence <= tolerance_ * field) return;
    std::optional<Fault> fault;
    if (error.divergence == divergence)
      fault = {error.worst_cell, Fault::divergence, div_b(state, error.worst_cell)};
    throw_first_fault(blocks_, state.grid, fault, context);
  }

  /// A user's gas may have states with a positive pressure, but no real sound speed.
  [[gnu::cold]] void require_sound_speed(const Grid& grid) const {
    if (blocks_.max(std::array{soft_cell_ ? 1.0 : 0.0})[0] > 0)
      throw_first_fault(blocks_, grid, soft_cell_, "invalid initial data");
  }

  /// The first `fractions` scalars must sum to the density.
  [[gnu::cold]] void require_whole(const StateView<Real>& state, int fractions) const {
    if (fractions == 0) return;
    std::optional<Fault> fault;
    for_each_index(state.grid.cell_box(), [&](Index3 cell) {
      double sum = 0;
      for (int n = 0; n < fractions; ++n) sum += state.concentration(state.scalars[n], cell);
      if (!fault && std::abs(sum - 1) > std::sqrt(epsilon<float>))
        fault = {cell, Fault::fractions, sum};
    });
    if (blocks_.max(std::array{fault ? 1.0 : 0.0})[0] > 0)
      throw_first_fault(blocks_, state.grid, fault, "invalid initial data");
  }

 private:
  static bool is_single(double x) {
    return std::abs(x) <= huge<float> && static_cast<float>(x) == x;
  }

  const AllBlocks& blocks_;
  double tolerance_;
  double residue_ = 0;
  std::optional<Fault> soft_cell_;
  bool representable_ = true;
};

}  // namespace uct::detail
