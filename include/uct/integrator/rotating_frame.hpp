#pragma once

#include <uct/step/options.hpp>

namespace uct::detail {

/// What a shearing box adds to the steps of its integrator.
template <Precision Real>
struct RotatingFrame {
  BackgroundShear shear{};
  /// The Coriolis and tidal forces, which an equilibrium must balance too.
  std::function<void(const Stage<Real>&)> add_forces{};
  /// The fluxes through its sliding sides are recorded, and then matched.
  std::span<const FluxView<Real>> recorded{};
  std::function<void(const Stage<Real>&, std::span<const FluxView<Real>> listeners)> match{};
};

}  // namespace uct::detail
