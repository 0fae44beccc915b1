// The fluxes and emfs of a stage, as a backend shows them to the code that changes them.
#pragma once

#include <uct/grid/state_view.hpp>

namespace uct {

/// The rows of a FaceState or a Flux, followed by the passive scalars.
namespace detail::face_row {
inline constexpr int density = 0;
inline constexpr int momentum = 1;  // normal, then along t1 and t2
inline constexpr int energy = 4;
inline constexpr int field = 5;  // along t1 and t2
constexpr int scalar(int n) { return 7 + n; }

/// The row of component `n` at a face normal to `axis`. The normal field has none.
UCT_PORTABLE constexpr int of(int n, int axis) {
  if (n >= component::scalar(0)) return n - 1;
  if (n == component::density || n == component::energy) return n;
  if (n < component::energy) return 1 + (n - component::momentum(axis) + 3) % 3;
  return 4 + (n - component::field(axis) + 3) % 3;
}
}  // namespace detail::face_row

/// The fluxes through some `faces` normal to `axis`, for `Physics::add_fluxes` to add to. Face i
/// lies between cells i − 1 and i of `input`, which is the state of block number `block`.
/// `first_row` and `pitch` describe the storage; reach it through `fluxes[component](face)`.
template <Precision Real = double>
struct FaceFluxes {
  const StateView<Real>& input;
  std::size_t block;
  int axis;
  View<Real> first_row;
  Index pitch;

  [[nodiscard]] const Box& faces() const { return first_row.box(); }

  /// The flux of component `n`. It is empty for the normal field, and for an absent energy.
  View<Real> operator[](int n) const {
    const bool exists = axis < input.grid.dimensions()
                            ? !input[n].empty() && n != component::field(axis)
                            : n == component::momentum(axis);
    if (!exists) return {};
    return {first_row.first() + detail::face_row::of(n, axis) * pitch, first_row.strides(),
            faces()};
  }
};

/// The `emfs` on some edges along `axis`, for a term to add to over `emfs.box()`. `input` is the
/// state of block number `block`.
template <Precision Real = double>
struct EdgeEmfs {
  const StateView<Real>& input;
  std::size_t block;
  int axis;
  View<Real> emfs;
};

/// Some `cells` of block number `block`, ghost cells among them, which Hancock's predictor is
/// advancing from `input` by `dt`. `first_primitive`, `first_change` and `pitch` describe the
/// storage; reach it through `primitive` and `change`.
template <Precision Real = double>
struct PredictedCells {
  const StateView<Real>& input;
  std::size_t block;
  double dt;
  View<Real> first_primitive, first_change;
  Index pitch;

  [[nodiscard]] const Box& cells() const { return first_change.box(); }

  /// The primitive variable of component `n`, at the start of the step. Velocity and pressure take
  /// the numbers of momentum and energy. Scalars are not included.
  [[nodiscard]] View<Real> primitive(int n) const { return row(first_primitive, n); }
  /// The increment over `dt` of `primitive(n)`, which a term adds to.
  [[nodiscard]] View<Real> change(int n) const { return row(first_change, n); }

 private:
  [[nodiscard]] View<Real> row(const View<Real>& first, int n) const {
    return {first.first() + n * pitch, first.strides(), cells()};
  }
};

}  // namespace uct
