// A vector potential from an initial file, as the function of position that fifth order needs.
#pragma once

#include "run/simulation/inflows.hpp"

namespace run {

/// One component of A, on the edges round a block. Beyond the domain it goes on periodically, apart
/// from the rise that a uniform field gives it, or else as a polynomial.
class EdgePotential {
 public:
  /// `read(box)` returns the values in a box of the domain's edges.
  EdgePotential(const uct::Grid& block, int axis, const uct::Boundaries& boundaries,
                const std::function<Patch(const uct::Box&)>& read);

  /// On the edge that is nearest to a position.
  double operator()(Vector3 r) const;

 private:
  [[nodiscard]] double at(Index3 edge) const;

  uct::Grid block_;
  Index3 stagger_, wraps_;
  uct::Box wanted_;  // with the indices of the domain
  std::vector<Patch> patches_;
};

}  // namespace run
