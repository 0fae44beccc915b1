// For schemes that need the four states that meet at an edge.
#pragma once

#include <uct/emf/emf_averager.hpp>

namespace uct::detail {

template <class Value>
struct Corners {
  Value south_west, south_east, north_west, north_east;
};

/// A quantity on the two sides of a face.
template <Number T>
struct Sides {
  T left, right;
};

/// A corner can be reached along x and then y, or the other way round. Limiters make the two
/// differ, so we take their mean, which favours neither axis.
template <Number T>
UCT_KERNEL Corners<T> corners(const Sides<T>& south, const Sides<T>& north, const Sides<T>& west,
                              const Sides<T>& east) {
  return {(south.left + west.left) / 2, (south.right + east.left) / 2,
          (north.left + west.right) / 2, (north.right + east.right) / 2};
}

/// The velocity along the normal of a face and towards an edge, and the field through the face.
template <Number T>
struct PlaneFlow {
  Sides<T> vn, vt;
  T bn;

  static UCT_KERNEL PlaneFlow along_t1(const RiemannProblem<T>& p) {
    return {{p.left.vn, p.right.vn}, {p.left.vt.t1, p.right.vt.t1}, p.bn};
  }
  static UCT_KERNEL PlaneFlow along_t2(const RiemannProblem<T>& p) {
    return {{p.left.vn, p.right.vn}, {p.left.vt.t2, p.right.vt.t2}, p.bn};
  }
};

/// Ez = vy Bx − vx By at each corner, with the staggered fields.
template <Number T>
UCT_KERNEL Corners<T> corner_emfs(const PlaneFlow<T>& s, const PlaneFlow<T>& n,
                                  const PlaneFlow<T>& w, const PlaneFlow<T>& e) {
  const Corners<T> vx = corners(s.vn, n.vn, w.vt, e.vt);
  const Corners<T> vy = corners(s.vt, n.vt, w.vn, e.vn);
  return {vy.south_west * s.bn - vx.south_west * w.bn, vy.south_east * s.bn - vx.south_east * e.bn,
          vy.north_west * n.bn - vx.north_west * w.bn, vy.north_east * n.bn - vx.north_east * e.bn};
}

/// An emf that solves a Riemann problem between each two of the four corners.
template <Number T>
struct EdgeProblems {
  // NOLINTBEGIN(*-avoid-c-arrays): std::array is not device code
  struct Dissipations {
    T each[4];
  };

  T centred;
  RiemannProblem<T> each[4];  // south, north, west and east
  // NOLINTEND(*-avoid-c-arrays)

  [[nodiscard]] UCT_KERNEL T emf(const Dissipations& phi) const {
    return centred + ((phi.each[0] + phi.each[1]) / 2 - (phi.each[2] + phi.each[3]) / 2);
  }
};

}  // namespace uct::detail
