#include "run/settings/edge_potential.hpp"

namespace run {
namespace {

/// How far beyond a block `set_field_from_potential` samples.
constexpr uct::Index reach = 5;

}  // namespace

EdgePotential::EdgePotential(const uct::Grid& block, int axis, const uct::Boundaries& boundaries,
                             const std::function<Patch(const uct::Box&)>& read)
    : block_(block),
      stagger_(block.active() - block.stagger(axis)),
      wanted_(block.edge_box(axis).shifted(block.offset()).grown(reach * stagger_)) {
  const uct::Box domain{{}, block.domain_cells() + stagger_};
  std::vector<uct::Box> boxes{wanted_.within(domain)};
  for (int across = 0; across < 3; ++across) {
    wraps_[across] = boundaries[across].low == Boundary::periodic ? 1 : 0;
    const uct::Index end = domain.upper[across];
    if (wanted_.lower[across] >= 0 && wanted_.upper[across] <= end) continue;
    for (const uct::Box& box : std::vector(boxes)) {
      boxes.push_back(box.slab(across, 0, reach + 1).within(domain));
      boxes.push_back(box.slab(across, end - reach - 1, end).within(domain));
    }
  }
  std::ranges::transform(boxes, std::back_inserter(patches_), read);
}

double EdgePotential::operator()(Vector3 r) const {
  Index3 edge;
  for (int axis = 0; axis < block_.dimensions(); ++axis) {
    const double widths = (r[axis] - block_.domain_lower()[axis]) / block_.spacing()[axis];
    edge[axis] = std::clamp<uct::Index>(std::llround(widths - (stagger_[axis] == 0 ? 0.5 : 0)),
                                        wanted_.lower[axis], wanted_.upper[axis] - 1);
  }
  return at(edge);
}

double EdgePotential::at(Index3 edge) const {
  for (int axis = 0; axis < 3; ++axis) {
    const uct::Index last = block_.domain_cells()[axis];
    if (edge[axis] >= 0 && edge[axis] <= last) continue;
    const uct::Index outward = edge[axis] < 0 ? -1 : 1;
    const auto along = [&](uct::Index n) { return at(edge + (n - edge[axis]) * uct::unit(axis)); };
    if (wraps_[axis] != 0)
      return along(edge[axis] - outward * last) +
             static_cast<double>(outward) * (along(last) - along(0));
    // Lagrange's polynomial through the last few values.
    const uct::Index end = outward < 0 ? 0 : last;
    const uct::Index degree = std::min(reach, last);
    const uct::Index beyond = outward * (edge[axis] - end);
    double value = 0;
    for (uct::Index n = 0; n <= degree; ++n) {
      double weight = 1;
      for (uct::Index m = 0; m <= degree; ++m)
        weight *= m == n ? 1 : static_cast<double>(beyond + m) / static_cast<double>(m - n);
      value += weight * along(end - outward * n);
    }
    return value;
  }
  const Patch& patch =
      *std::ranges::find_if(patches_, [&](const Patch& each) { return each.box.contains(edge); });
  return uct::dense_view(patch.values.data(), patch.box)(edge);
}

}  // namespace run
