// Two levels at ratio 2. Every operator is a functor over the coarse indices (see sweep/lanes.hpp).
// Bit `axis` of a child's number says whether it is the upper one along that axis.
#pragma once

// NOLINTBEGIN(*-avoid-c-arrays): std::array is not device code

#include <uct/reconstruction/linear.hpp>
#include <uct/sweep/plain_views.hpp>

namespace uct::detail {

inline constexpr int most_children = 8;

/// How one cell or face is cut along one axis.
template <Number T>
struct Cut {
  /// From the parent's difference behind and ahead to that between its two children.
  T behind, ahead;
  T upper_share;
};

template <Precision Real>
class Nesting {
 public:
  /// The fine block lies `shift` coarse cells from where its grid says, as a periodic image does.
  Nesting(const Grid& coarse, const Grid& fine, Index3 shift = {})
      : coarse_(coarse.metric<Real>()),
        fine_(fine.metric<Real>()),
        active_(coarse.active()),
        dimensions_(coarse.dimensions()),
        origin_(doubled(coarse.offset() - shift) - fine.offset()) {
    bool nests = fine.geometry() == coarse.geometry() && fine.active() == active_ &&
                 fine.is_uniform() == coarse.is_uniform() &&
                 fine.domain_cells() == doubled(coarse.domain_cells());
    for (int axis = 0; axis < 3; ++axis) {
      const double slack = 1e-9 * coarse.domain_length(axis);
      nests = nests && std::abs(fine.domain_lower()[axis] - coarse.domain_lower()[axis]) <= slack &&
              std::abs(fine.domain_length(axis) - coarse.domain_length(axis)) <= slack;
    }
    require(nests,
            "the fine grid must be a block of the coarse domain, with twice its cells: see "
            "Grid::refined");
  }

  [[nodiscard]] UCT_KERNEL int dimensions() const { return dimensions_; }
  [[nodiscard]] UCT_KERNEL int children() const { return 1 << dimensions_; }
  [[nodiscard]] UCT_KERNEL Index3 step(int axis) const { return active_[axis] * unit(axis); }
  [[nodiscard]] UCT_KERNEL const Metric<Real>& coarse() const { return coarse_; }
  [[nodiscard]] UCT_KERNEL bool is_uniform() const { return fine_.empty(); }

  [[nodiscard]] UCT_KERNEL Index3 child(Index3 parent, int number = 0) const {
    return doubled(parent) + origin_ + Index3{number & 1, number >> 1 & 1, number >> 2};
  }
  /// Of some coarse cells.
  [[nodiscard]] Box children_of(const Box& cells) const {
    return {child(cells.lower), child(cells.upper)};
  }

  /// Of a child, or 1 on a uniform grid.
  template <Number T>
  [[nodiscard]] UCT_KERNEL T measure(Weight weight, Index3 at) const {
    return is_uniform() ? T(1) : along<T>(0, weight[0], at) * T(fine_.across(weight, at));
  }

  /// The shares are those of the measure in `row`.
  template <Number T>
  [[nodiscard]] UCT_KERNEL Cut<T> cut(int axis, int row, Index3 parent) const {
    if (is_uniform()) return {T(0.5), T(0.5), T(0.5)};
    const Index3 upper = child(parent) + unit(axis);
    const T gap = 1 / along<T>(axis, metric_row::per_gap, upper);
    const T high = along<T>(axis, row, upper);
    return {gap * coarse_.template along<T>(axis, metric_row::per_gap, parent),
            gap * coarse_.template along<T>(axis, metric_row::per_gap, parent + unit(axis)),
            high / (high + along<T>(axis, row, child(parent)))};
  }

  template <Number T>
  [[nodiscard]] UCT_KERNEL T centred(int axis, Index3 at, T low, T high) const {
    const T mean = (low + high) / 2;
    return is_uniform() || axis == 2 ? mean
                                     : mean + along<T>(axis, metric_row::lean, at) * (high - low);
  }

 private:
  [[nodiscard]] UCT_KERNEL Index3 doubled(Index3 n) const {
    return {2 * n.i, n.j + active_.j * n.j, n.k + active_.k * n.k};
  }

  template <Number T>
  [[nodiscard]] UCT_KERNEL T along(int axis, int row, Index3 at) const {
    return axis == 0 ? load_alternate<T>(fine_.row(0, row) + at.i)
                     : T(fine_.row(axis, row)[at[axis]]);
  }

  Metric<Real> coarse_, fine_;
  Index3 active_;
  int dimensions_;
  Index3 origin_;
};

/// The same child of neighbouring parents lies in every second place.
template <Precision Real>
class FineView {
 public:
  FineView() = default;
  explicit FineView(const View<Real>& view) : view_(view) {}

  [[nodiscard]] UCT_KERNEL bool empty() const { return view_.empty(); }
  template <Number T>
  [[nodiscard]] UCT_KERNEL T read(Index3 at, Index offset = 0) const {
    return load_alternate<T>(&view_(at) + offset);
  }

  /// In the lanes where `wanted` is not zero.
  template <Number T>
  UCT_KERNEL void write(Index3 at, T value, T wanted) const {
    Real values[width<T>];
    Real lanes[width<T>];
    store(values, value);
    store(lanes, wanted);
    Real* first = &view_(at);
    for (int n = 0; n < width<T>; ++n) {
      if (lanes[n] != 0) first[2 * n] = values[n];
    }
  }

 private:
  PlainView<Real> view_;
};

/// The measure that a component's value is the mean over.
inline int measure_of(int n) {
  const int axis = n - component::field(0);
  return axis >= 0 && axis < 3 ? of(metric_row::area, axis) : metric_row::volume;
}

/// The momentum along φ is weighted by its arm, which conserves angular momentum.
inline Weight arm_of(int n, Geometry geometry) {
  const int phi = azimuth_of(geometry);
  return n == component::momentum(phi) ? Weight(of(metric_row::mean_scale, phi)) : Weight();
}

/// The gas and the field of both levels.
template <Precision Real>
struct Levels {
  Nesting<Real> nesting;
  PlainView<Real> coarse[component::scalar(0)];
  FineView<Real> fine[component::scalar(0)];

  Levels(const StateView<Real>& coarse_state, const StateView<Real>& fine_state)
      : nesting(coarse_state.grid, fine_state.grid) {
    for (int n = 0; n < component::scalar(0); ++n) {
      coarse[n] = PlainView(coarse_state[n]);
      fine[n] = FineView(fine_state[n]);
    }
  }

  template <Number T>
  [[nodiscard]] UCT_KERNEL Conserved<T> parent(Index3 cell) const {
    const auto of = [&](int n, Index3 at) { return coarse[n].template read<T>(at); };
    const auto b = [&](int axis) {
      const int n = component::field(axis);
      return nesting.coarse().centred(axis, cell, of(n, cell), of(n, cell + nesting.step(axis)));
    };
    return {of(0, cell), of(1, cell), of(2, cell), of(3, cell), of(4, cell), b(0), b(1), b(2)};
  }

  template <Number T>
  [[nodiscard]] UCT_KERNEL Conserved<T> child(Index3 cell) const {
    const auto of = [&](int n, Index3 at) { return fine[n].template read<T>(at); };
    const auto b = [&](int axis) {
      const int n = component::field(axis);
      return nesting.centred(axis, cell, of(n, cell), of(n, cell + nesting.step(axis)));
    };
    return {of(0, cell), of(1, cell), of(2, cell), of(3, cell), of(4, cell), b(0), b(1), b(2)};
  }

  /// Of `value(fine index)` over the volume of a parent.
  template <Number T, std::invocable<Index3> Value>
  [[nodiscard]] UCT_KERNEL T mean(Index3 cell, const Value& value) const {
    T sum = 0;
    T volume = 0;
    for (int number = 0; number < nesting.children(); ++number) {
      const Index3 at = nesting.child(cell, number);
      const T own = nesting.template measure<T>(Weight(metric_row::volume), at);
      sum = sum + own * value(at);
      volume = volume + own;
    }
    return sum / volume;
  }
};

/// Refuses two states that differ in their components, or that lack `cells`, their children, or so
/// many coarse `ghosts` round them.
template <Precision Real>
void require_levels(const StateView<Real>& coarse, const StateView<Real>& fine, const Box& cells,
                    Index ghosts) {
  require(
      coarse.scalars.size() == fine.scalars.size() && coarse.energy.empty() == fine.energy.empty(),
      "the two levels differ in their energy or scalars");
  const Box children = Nesting<Real>(coarse.grid, fine.grid).children_of(cells);
  for (int n = 0; !cells.empty() && n < coarse.component_count(); ++n) {
    if (n == component::energy && coarse.energy.empty()) continue;
    require_covers(coarse[n],
                   cells.grown(ghosts * coarse.grid.active()).extended(coarse.stagger(n)),
                   "the coarse view of ", n);
    require_covers(fine[n], children.extended(fine.stagger(n)), "the fine view of ", n);
  }
}

}  // namespace uct::detail

// NOLINTEND(*-avoid-c-arrays)
