// τ = ρν (∇v + ∇vᵀ − ⅔ ∇·v) on a face: two-point derivatives across it, and centred ones along it.
#pragma once

// NOLINTBEGIN(*-avoid-c-arrays): std::array is not device code

#include <uct/diffusion/stencils.hpp>

namespace uct::detail {

/// On the faces of one axis. Along an ignorable coordinate, those are the cells.
template <Precision Real>
class ViscousStress {
 public:
  template <Number T>
  struct OnFace {
    T stress[3], velocity[3];  // in the axes of the face
  };

  ViscousStress() = default;
  ViscousStress(const CellDiffusivity<Real>& viscosity, const StateView<Real>& state, int axis,
                BackgroundShear shear)
      : viscosity_(viscosity),
        density_(state.density),
        m_(state.grid, state.momentum, axis),
        metric_(state.grid.template metric<Real>()),
        holds_velocity_(state.variables != Variables::conserved),
        is_curved_(state.grid.geometry() != Geometry::cartesian),
        axis_(axis),
        cells_(state.grid.cells()[axis]),
        walls_(state.walls) {
    namespace row = metric_row;
    for (int turn = 0; turn < 3; ++turn) {
      const int along = next_axis(axis, turn);
      const Weight per_scale =
          Weight(of(row::per_scale, along)).with(axis, of(row::per_face_scale, along));
      for (int other = 0; other < 3; ++other) {
        const int k = next_axis(axis, other);
        slopes_[turn][other] = {state.grid, turn == 0 ? row::strain : row::centred_strain, k, along,
                                per_scale};
        bends_[other][turn] = per_scale.with(along, of(turn == 0 ? row::face_bend : row::bend, k));
      }
      if (axis + along == shear.axis && (axis == 0 || along == 0))
        background_[turn] = static_cast<Real>(-shear.rate);
    }
  }

  template <Number T>
  [[nodiscard]] UCT_KERNEL OnFace<T> at(Index3 face) const {
    const Pair<T> own = pair<T>(face);
    OnFace<T> result;
    T stretch[3];  // the diagonal of ∇v
    unrolled<3>([&](int turn) { result.velocity[turn] = own.mean(turn); });
    stretch[0] = slopes_[0][0](metric_, face, own.left[0], own.right[0]);
    T shear[3]{};
    unrolled<2>([&](int side) {
      const int turn = 1 + side;
      const Pair<T> below = pair<T>(face - m_.steps[turn]);
      const Pair<T> above = pair<T>(face + m_.steps[turn]);
      stretch[turn] = slopes_[turn][turn](metric_, face, below.mean(turn), above.mean(turn));
      shear[turn] = slopes_[0][turn](metric_, face, own.left[turn], own.right[turn]) +
                    slopes_[turn][0](metric_, face, below.mean(0), above.mean(0)) +
                    T(background_[turn]);
      // A mirror image is no rigid rotation, but gas that slips along a wall feels no drag.
      if (is_curved_ && walls_.any())
        shear[turn] =
            select(on_wall<T>(face) && own.left[turn] == own.right[turn], T(0), shear[turn]);
    });
    if (is_curved_) {
      unrolled<9>([&](int n) {
        if (n / 3 != n % 3)
          stretch[n / 3] =
              stretch[n / 3] +
              metric_.template product<T>(bends_[n / 3][n % 3], face) * own.mean(n % 3);
      });
    }
    // The harmonic mean of the density keeps the limit on Δt beside an almost empty cell.
    const T dynamic = 2 * viscosity_.template mean<T>(face, m_.steps[0]) / own.volumes;
    result.stress[0] = dynamic * T(2.0 / 3) * (2 * stretch[0] - (stretch[1] + stretch[2]));
    result.stress[1] = dynamic * shear[1];
    result.stress[2] = dynamic * shear[2];
    return result;
  }

 private:
  /// The velocities on both sides of a face, and the sum of their specific volumes.
  template <Number T>
  struct Pair {
    T left[3], right[3], volumes;
    [[nodiscard]] UCT_KERNEL T mean(int turn) const { return (left[turn] + right[turn]) / 2; }
  };

  template <Number T>
  [[nodiscard]] UCT_KERNEL Pair<T> pair(Index3 face) const {
    const Index3 behind = face - m_.steps[0];
    const T left = 1 / density_.template read<T>(behind);
    const T right = 1 / density_.template read<T>(face);
    Pair<T> both;
    both.volumes = left + right;
    unrolled<3>([&](int turn) {
      both.left[turn] = m_.template read<T>(turn, behind) * (holds_velocity_ ? T(1) : left);
      both.right[turn] = m_.template read<T>(turn, face) * (holds_velocity_ ? T(1) : right);
    });
    return both;
  }

  template <Number T>
  [[nodiscard]] UCT_KERNEL MaskOf<T> on_wall(Index3 face) const {
    const T here = metric_.template along<T>(axis_, metric_row::face, face);
    const auto wall = [&](bool high) {
      return T(walls_.at(axis_, high) ? metric_.row(axis_, metric_row::face)[high ? cells_ : 0]
                                      : huge<Real>);
    };
    return here == wall(false) || here == wall(true);
  }

  CellDiffusivity<Real> viscosity_;
  PlainView<Real> density_;
  CyclicVector<Real> m_;
  Metric<Real> metric_;
  bool holds_velocity_ = false, is_curved_ = false;
  int axis_ = 0;
  Index cells_ = 0;
  Walls walls_;
  Slope<Real> slopes_[3][3];  // along, and of
  Weight bends_[3][3];        // the slope of the logarithm of the first's scale, along the second
  Real background_[3]{};
};

/// Adds −τ to the flux of momentum, and −v·τ to that of energy.
template <Precision Real>
struct AddViscousFlux {
  ViscousStress<Real> stress;
  PlainView<Real> momentum[3], energy;

  template <Number T>
  UCT_KERNEL void operator()(Index3 face, T fresh) const {
    const auto on_face = stress.template at<T>(face);
    const T* tau = on_face.stress;
    const T* v = on_face.velocity;
    unrolled<3>([&](int turn) { momentum[turn].add(face, -fresh * tau[turn]); });
    energy.add(face, -fresh * (v[0] * tau[0] + (v[1] * tau[1] + v[2] * tau[2])));
  }
};

}  // namespace uct::detail

// NOLINTEND(*-avoid-c-arrays)
