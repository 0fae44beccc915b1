// RKL2 is stable over any span, but it damps stiff modes only weakly. So a split step is kept short
// enough that, at its first rates, neither the velocity nor the field would change by more than a
// fraction of its own range. For a single wave that bounds κk²Δt; at a jump it gives explicit
// steps, which lengthen as the jump spreads.
#pragma once

#include <uct/repair/faults.hpp>
#include <uct/sweep/lanes.hpp>
#include <uct/sweep/plain_views.hpp>

namespace uct::detail {

/// The number of times that `change` can be added to the field or to the momentum of `state` within
/// that bound, over all blocks. Beside the value `scale`, a range may be mere round-off.
template <Precision Real>
double accurate_multiple(const StateView<Real>& state, const StateView<Real>& change, bool of_field,
                         double scale, const AllBlocks& blocks) {
  constexpr double fraction = 0.25;
  const PlainView<Real> density(state.density);
  std::array<double, 7> found{};  // the greatest of each component, minus the least, and the change
  for (int axis = 0; axis < 3; ++axis) {
    const int n = of_field ? component::field(axis) : component::momentum(axis);
    const auto largest = [&](const View<Real>& view, Real sign) {
      const PlainView<Real> values(view);
      return largest_value<Real>(state.box(n), is_contiguous<Real>(state),
                                 [&]<Number T>(Index3 at, T /*lanes*/) {
                                   T value = values.template read<T>(at);
                                   if (!of_field) value = value / density.template read<T>(at);
                                   return sign == 0 ? abs(value) : T(sign) * value;
                                 });
    };
    found[axis] = largest(state[n], 1);
    found[3 + axis] = largest(state[n], -1);
    found[6] = std::max(found[6], largest(change[n], 0));
  }
  found = blocks.max(found);
  double range = 0;
  for (int axis = 0; axis < 3; ++axis) {
    range = std::max(range, found[axis] + found[3 + axis]);
    scale = std::max({scale, found[axis], found[3 + axis]});
  }
  return found[6] > 0 ? fraction * (range + std::sqrt(epsilon<Real>) * scale) / found[6]
                      : huge<float>;
}

}  // namespace uct::detail
