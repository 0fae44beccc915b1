#pragma once

#include <concepts>
#include <uct/core/state.hpp>

namespace uct {

/// The `values` of one quantity in the cells around cell 0, read as `q[-Radius]` to `q[Radius]`.
template <Number T, int Radius>
struct Stencil {
  T values[2 * Radius + 1];  // NOLINT(*-avoid-c-arrays): std::array is not device code

  UCT_KERNEL T operator[](int offset) const { return values[Radius + offset]; }
};

/// A cell's face states, `minus` at its lower face and `plus` at its upper: the paper's R⁻ and R⁺.
template <Number T>
struct EdgeValues {
  T minus, plus;
};

/// A reconstruction scheme. Its constant `radius` is the number of cells that it reads on each
/// side, at most 4 in an integrator. Its `operator()` maps a `Stencil` of that radius to the
/// `EdgeValues` of the middle cell. For stretched grids, an overload may also take a `Spacing`.
template <class R>
concept Reconstructor =
    Policy<R> && (R::radius >= 0) && requires(const R reconstruct, Stencil<double, R::radius> q) {
      { reconstruct(q) } -> std::same_as<EdgeValues<double>>;
    };

/// A reconstruction that serves `Options::order` 5. Its type `OfPoints` is a `Reconstructor` of
/// radius 2 that interpolates the values at cell centres.
template <class R>
concept HasPointForm = Reconstructor<R> && Reconstructor<typename R::OfPoints> &&
                       std::default_initializable<typename R::OfPoints> && R::OfPoints::radius == 2;

namespace detail {
/// What the values of a stencil are.
enum class Samples { means, points };
}  // namespace detail

/// The ghost layers, corners included, that a scheme with `R` reads, apart from `extra_ghosts`.
template <Reconstructor R>
inline constexpr int ghosts_for = R::radius + 1;

}  // namespace uct
