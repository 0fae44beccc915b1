#pragma once

#include <concepts>
#include <uct/core/state.hpp>

namespace uct {

/// One quantity in the cells around cell 0: `q[-Radius]` to `q[Radius]`.
template <Number T, int Radius>
struct Stencil {
  T values[2 * Radius + 1];  // NOLINT(*-avoid-c-arrays): std::array is not device code

  UCT_KERNEL T operator[](int offset) const { return values[Radius + offset]; }
};

/// The face states of a cell, at its lower and upper faces: the paper's R⁻ and R⁺.
template <Number T>
struct EdgeValues {
  T minus, plus;
};

/// Maps a stencil of its own `radius` to the face states of the middle cell.
template <class R>
concept Reconstructor =
    Policy<R> && (R::radius >= 0) && requires(const R reconstruct, Stencil<double, R::radius> q) {
      { reconstruct(q) } -> std::same_as<EdgeValues<double>>;
    };

/// The layers of ghost cells, corners included, that any scheme built on `R` reads.
template <Reconstructor R>
inline constexpr int ghosts_for = R::radius + 1;

}  // namespace uct
