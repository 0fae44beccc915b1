// The fluxes of the passive scalars on a device, one scalar at a time.
// NOLINTBEGIN(*-avoid-c-arrays): std::array is not device code
#pragma once

#include <uct/device/flux_functors.hpp>

namespace uct::detail {

/// The face states of a scalar in a stage that has no predictor.
template <Reconstructor R, Precision Real>
struct ScalarStates {
  R reconstruct;
  bool linear;  // whatever `R` is
  GridView grid;
  PlainView<Real> concentration;

  UCT_KERNEL EdgeValues<Real> operator()(int axis, Index3 cell) const {
    const auto at = [&](int offset) { return concentration(cell + offset * unit(axis)); };
    const EdgeValues<Real> unbounded =
        face_states_on(grid, axis, cell, reconstruct, stencil_round<R::radius, Real>(0, at));
    if constexpr (R::radius == 0) {
      return unbounded;
    } else {
      const Stencil<Real, 1> near = stencil_round<1, Real>(0, at);
      if (linear && grid.is_even(axis)) return Linear<>{}(near);
      return bounded_face_states(
          linear ? face_states_on(grid, axis, cell, Linear<>{}, near) : unbounded, near);
    }
  }
};

/// The faces that the flux of one scalar passes through.
template <Precision Real>
struct ScalarFaces {
  Index3 cells;
  PlainView<Real> mass_flux[3], flux[3];
  /// For a mass fraction: the sum of the upwind states of all of them.
  PlainView<Real> sum[3]{};

  ScalarFaces(const Grid& grid, const FluxView<Real>& fluxes, std::size_t n) : cells(grid.cells()) {
    for (int axis = 0; axis < grid.dimensions(); ++axis) {
      const Components<Real>& face = fluxes.face[axis];
      if (n >= face.scalars.size() || face.scalars[n].empty()) continue;
      const Box faces = grid.face_box(axis);
      require_covers(face.scalars[n], faces, "a flux of ", component::scalar(static_cast<int>(n)));
      require_covers(face.density, faces, "scalars ride on it, but a flux of ", component::density);
      mass_flux[axis] = face.density;
      flux[axis] = face.scalars[n];
    }
  }

  template <std::invocable<int> Visit>
  UCT_KERNEL void for_each_axis_with(Index3 face, const Visit& visit) const {
    unrolled<3>([&](int axis) {
      if (!flux[axis].empty() && Box{{}, cells + unit(axis)}.contains(face)) visit(axis);
    });
  }
};

/// A mass fraction leaves its upwind state in the place of its flux, for `ShareMassFlux`.
template <class States, Precision Real>
struct CarryScalar {
  States states;
  ScalarFaces<Real> faces;
  bool is_first;

  UCT_KERNEL void operator()(Index3 face) const {
    faces.for_each_axis_with(face, [&](int axis) {
      const Real mass_flux = faces.mass_flux[axis](face);
      const Real upwind =
          mass_flux >= 0 ? states(axis, face - unit(axis)).plus : states(axis, face).minus;
      const PlainView<Real>& sum = faces.sum[axis];
      faces.flux[axis](face) = sum.empty() ? mass_flux * upwind : upwind;
      if (!sum.empty()) sum(face) = (is_first ? 0 : sum(face)) + upwind;
    });
  }
};

template <Precision Real>
struct ShareMassFlux {
  ScalarFaces<Real> faces;

  UCT_KERNEL void operator()(Index3 face) const {
    faces.for_each_axis_with(face, [&](int axis) {
      faces.flux[axis](face) *=
          flux_per_fraction(faces.mass_flux[axis](face), faces.sum[axis](face));
    });
  }
};

/// At fifth order. A mass fraction takes two passes, and the first only adds it to the sums.
template <Precision Real>
struct CarryCorrectedScalar {
  enum class Task { starts_sums, adds_to_sums, finishes };

  StageInput<Real> input;
  PlainView<Real> concentration;
  ScalarFaces<Real> faces;
  /// For each axis, what the corrections of the fractions leave of the flux of mass.
  ScratchArrays<Real> rest;
  Task task;

  UCT_KERNEL void operator()(Index3 face) const {
    faces.for_each_axis_with(face, [&](int axis) {
      const auto at = [&](int offset) { return concentration(face + offset * unit(axis)); };
      const Real mass = faces.mass_flux[axis](face);
      const EdgeValues<Real> states =
          smooth_scalar_states(stencil_round<2, Real>(mass >= 0 ? -1 : 0, at));
      const Real upwind = mass >= 0 ? states.plus : states.minus;
      const CellsAtFace<Real> cells{input, axis, face};
      const Real more =
          cells.open() * scalar_flux_correction(cells.six([](const FaceState<Real>& w,
                                                             Real /*bn*/) { return w.rho * w.vn; }),
                                                Six<Real>::of(at), upwind);
      const PlainView<Real>& sum = faces.sum[axis];
      if (task == Task::finishes) {
        const Real share = sum.empty() ? mass : flux_per_fraction(rest(axis, face), sum(face));
        faces.flux[axis](face) = more + share * upwind;
        return;
      }
      rest(axis, face) = (task == Task::starts_sums ? mass : rest(axis, face)) - more;
      sum(face) = (task == Task::starts_sums ? 0 : sum(face)) + upwind;
    });
  }
};

}  // namespace uct::detail
// NOLINTEND(*-avoid-c-arrays)
