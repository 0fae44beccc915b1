// What fifth order adds to a stage on a device. sweep/corrections.hpp is its counterpart.
// NOLINTBEGIN(*-avoid-c-arrays): std::array is not device code
#pragma once

#include <uct/device/primitives.hpp>
#include <uct/stencil/corrections.hpp>

namespace uct::detail {

/// The field at the centres of the low faces of a cell.
template <Precision Real>
struct FindFaceFields {
  StageInput<Real> input;
  ScratchArrays<Real> points;

  UCT_KERNEL void operator()(Index3 face) const {
    unrolled<3>([&](int axis) {
      if (axis >= input.grid.dimensions() || face[axis] < 0 ||
          face[axis] > input.grid.cells()[axis])
        return;
      points(axis, face) =
          field_at_face(input.field[axis](face), Six<Real>::of([&](int n) UCT_INLINED {
                          return input.cells(component::field(axis), face + n * unit(axis));
                        }));
    });
  }
};

/// The cells in line with one face.
template <Precision Real>
struct CellsAtFace {
  const StageInput<Real>& input;
  int axis;
  Index3 face;

  /// Of `value(w, bn)`, in the axes of the face.
  template <class Value>
  [[nodiscard]] UCT_KERNEL Six<Real> six(const Value& value) const {
    return Six<Real>::of([&](int n) UCT_INLINED {
      const Primitive<Real> w = input.primitive(face + n * unit(axis));
      return value(face_state(w, axis), axis == 0 ? w.bx : axis == 1 ? w.by : w.bz);
    });
  }

  /// Of the flux of the field along t1 (side 0) or t2.
  [[nodiscard]] UCT_KERNEL Real induction(int side, const RiemannProblem<Real>& problem) const {
    const auto part = [side](Tangent<Real> vector) { return side == 0 ? vector.t1 : vector.t2; };
    return induction_correction(
        six([&](const FaceState<Real>& w, Real bn) { return part(induction_flux(w, bn)); }),
        problem.right.vn - problem.left.vn, part(problem.right.bt) - part(problem.left.bt));
  }

  /// 0 if no gas may cross the face, and otherwise 1.
  [[nodiscard]] UCT_KERNEL Real open() const {
    const bool high = face[axis] == input.grid.cells()[axis];
    return (high || face[axis] == 0) && input.walls.reflects(axis, high) ? 0 : 1;
  }
};

/// Stands for the `CorrectionArrays` at second order.
struct NoCorrections {};

/// Two arrays for each axis, with what the edges need of its faces.
template <Precision Real>
struct CorrectionArrays {
  static constexpr int count = 6;

  ScratchArrays<Real> arrays;

  /// Also for a face in the halo.
  UCT_KERNEL void record(const CellsAtFace<Real>& cells,
                         const RiemannProblem<Real>& problem) const {
    unrolled<2>([&](int side) {
      if (next_axis(cells.axis, side + 1) >= cells.input.grid.dimensions()) return;
      arrays(2 * cells.axis + side, cells.face) = cells.induction(side, problem);
    });
  }

  template <EquationOfState Eos>
  static UCT_KERNEL Flux<Real> corrected(const Eos& eos, const CellsAtFace<Real>& cells,
                                         const RiemannProblem<Real>& problem,
                                         const Flux<Real>& flux) {
    using Rows = Numbers<Flux<Real>, Real>;
    Rows rows = Rows::of(flux);
    unrolled<Rows::count>([&](int row) {
      const int turn = row - component::energy;  // of a component of the field
      if (turn > 0 && next_axis(cells.axis, turn) < cells.input.grid.dimensions()) return;
      const auto of_gas = [&](const FaceState<Real>& w, Real bn) {
        return Rows::of(physical_flux(eos, w, bn)).each[row];
      };
      const Real more =
          turn > 0 ? cells.induction(turn - 1, problem) : flux_correction(cells.six(of_gas));
      rows.each[row] += row == face_row::density || turn >= 0 ? more * cells.open() : more;
    });
    return rows.record();
  }

  [[nodiscard]] UCT_KERNEL Real of_edge(int axis, Index3 edge) const {
    return emf_correction([&](int side, int n) UCT_INLINED {
      return arrays(2 * next_axis(axis, side + 1) + side,
                    edge + n * unit(next_axis(axis, 2 - side)));
    });
  }
};

}  // namespace uct::detail
// NOLINTEND(*-avoid-c-arrays)
