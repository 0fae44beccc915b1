// Two levels at ratio 2. Every operator is a functor over the coarse indices (see sweep/lanes.hpp).
// Bit `axis` of a child's number says whether it is the upper one along that axis.
#pragma once

// NOLINTBEGIN(*-avoid-c-arrays): std::array is not device code

#include <uct/eos/ideal_gas.hpp>
#include <uct/reconstruction/linear.hpp>
#include <uct/stencil/plain_views.hpp>

namespace uct::detail {

inline constexpr int most_children = 8;

/// The operators ask a gas only for its least internal energy, which is zero for every γ.
inline IdealGas any_ideal_gas() { return IdealGas(2); }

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
        coarse_doubles_(coarse.metric<double>()),
        fine_doubles_(fine.metric<double>()),
        active_(coarse.active()),
        geometry_(coarse.geometry()),
        dimensions_(coarse.dimensions()),
        origin_(doubled(coarse.offset() - shift) - fine.offset()) {
    bool nests = fine.geometry() == coarse.geometry() && fine.active() == active_ &&
                 fine.is_uniform() == coarse.is_uniform() &&
                 fine.domain_cells() == doubled(coarse.domain_cells());
    for (int axis = 0; axis < 3; ++axis) {
      const double slack = 1e-9 * coarse.domain_length(axis);
      nests = nests && std::abs(fine.domain_lower()[axis] - coarse.domain_lower()[axis]) <= slack &&
              std::abs(fine.domain_length(axis) - coarse.domain_length(axis)) <= slack;
      // The unit width of an ignorable axis is no length, so its magnitude is dropped.
      const double ratio = fine.spacing()[axis] / fine.spacing().x;
      int exponent = 0;
      even_widths_[axis] =
          static_cast<Real>(axis < dimensions_ ? ratio : std::frexp(ratio, &exponent));
    }
    require(nests,
            "the fine grid must be a block of the coarse domain, with twice its cells: see "
            "Grid::refined");
  }

  [[nodiscard]] UCT_KERNEL int dimensions() const { return dimensions_; }
  [[nodiscard]] UCT_KERNEL int children() const { return 1 << dimensions_; }
  [[nodiscard]] UCT_KERNEL Index3 step(int axis) const { return active_[axis] * unit(axis); }
  [[nodiscard]] UCT_KERNEL const Metric<Real>& coarse() const { return coarse_; }
  /// On a uniform grid, in units of the width along x.
  [[nodiscard]] UCT_KERNEL Real even_width(int axis) const { return even_widths_[axis]; }
  [[nodiscard]] UCT_KERNEL bool is_uniform() const { return fine_.empty(); }

  [[nodiscard]] UCT_KERNEL Index3 child(Index3 parent, int number = 0) const {
    return doubled(parent) + origin_ + Index3{number & 1, number >> 1 & 1, number >> 2};
  }
  /// Of some coarse cells.
  [[nodiscard]] Box children_of(const Box& cells) const {
    return {child(cells.lower), child(cells.upper)};
  }

  /// The momentum along φ is weighted by its lever arm, which conserves angular momentum.
  [[nodiscard]] UCT_KERNEL Weight lever_arm(int n) const {
    const int phi = azimuth_of(geometry_);
    return n == component::momentum(phi) ? Weight(of(metric_row::mean_scale, phi)) : Weight();
  }

  /// Of the child `at`, or 1 on a uniform grid. Use it only in ratios, between measures of one
  /// `parent` that are `like` the same weight: they share an arbitrary unit.
  template <Number T>
  [[nodiscard]] UCT_KERNEL T measure(Weight weight, Index3 parent, Index3 at, Weight like) const {
    if (is_uniform()) return T(1);
    if constexpr (std::same_as<Real, float>) {
      return rescaled<T, 2>(fine_doubles_, weight, at, scale(like, parent));
    } else {
      return along<T>(0, weight[0], at) * T(fine_.across(weight, at));
    }
  }
  template <Number T>
  [[nodiscard]] UCT_KERNEL T measure(Weight weight, Index3 parent, Index3 at) const {
    return measure<T>(weight, parent, at, weight);
  }
  /// Of the parent itself in that unit, on a grid that is not uniform.
  template <Number T>
  [[nodiscard]] UCT_KERNEL T parent_measure(Weight weight, Index3 parent) const {
    if constexpr (std::same_as<Real, float>) {
      return rescaled<T, 1>(coarse_doubles_, weight, parent, scale(weight, parent));
    } else {
      return coarse_.template product<T>(weight, parent);
    }
  }

  /// The shares are those of the measure in `row`.
  template <Number T>
  [[nodiscard]] UCT_KERNEL Cut<T> cut(int axis, int row, Index3 parent) const {
    if (is_uniform()) return {T(0.5), T(0.5), T(0.5)};
    const Index3 upper = child(parent) + unit(axis);
    const T gap = 1 / along<T>(axis, metric_row::per_gap, upper);
    const Weight factor = Weight().with(axis, row);
    const T high = measure<T>(factor, parent, upper);
    return {gap * coarse_.template along<T>(axis, metric_row::per_gap, parent),
            gap * coarse_.template along<T>(axis, metric_row::per_gap, parent + unit(axis)),
            high / (high + measure<T>(factor, parent, child(parent)))};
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

  /// A volume can be beyond the range of a float. This power of two brings a measure near 1, and
  /// changes no bit of a ratio.
  [[nodiscard]] UCT_KERNEL double scale(Weight weight, Index3 parent) const {
    constexpr std::uint64_t exponent = std::uint64_t{0x7ff} << 52;
    constexpr std::uint64_t twice_bias = std::uint64_t{0x7fe} << 52;
    double value = fine_doubles_.product(weight, child(parent) + active_);
    if (value == 0) return 1;
    std::uint64_t bits = 0;
    std::memcpy(&bits, &value, sizeof value);
    bits = twice_bias - (bits & exponent);
    std::memcpy(&value, &bits, sizeof value);
    return value;
  }

  template <Number T, int Stride>
  static UCT_KERNEL T rescaled(const Metric<double>& metric, Weight weight, Index3 at, double by) {
    const double* first = metric.row(0, weight[0]) + at.i;
    const double across = metric.across(weight, at, by);
    Real lanes[width<T>];
    for (int n = 0; n < width<T>; ++n) lanes[n] = static_cast<Real>(first[Stride * n] * across);
    return load<T>(lanes);
  }

  Metric<Real> coarse_, fine_;
  Metric<double> coarse_doubles_, fine_doubles_;
  Index3 active_;
  Geometry geometry_;
  int dimensions_;
  Index3 origin_;
  Real even_widths_[3]{};
};

/// The same child of neighbouring parents lies in every second place.
template <Precision Real>
class FineView {
 public:
  /// The faces of one parent's children span three indices along each axis.
  using Scratch = Real[27];

  FineView() = default;
  explicit FineView(const View<Real>& view)
      : first_(view.first()), strides_(view.strides()), origin_(view.offset({})) {}
  UCT_KERNEL FineView(Scratch& scratch, Index3 first_child)
      : first_(scratch), strides_{1, 3, 9}, origin_(-distance(first_child)) {}

  [[nodiscard]] UCT_KERNEL bool empty() const { return first_ == nullptr; }
  UCT_KERNEL Real& operator()(Index3 at) const { return first_[origin_ + distance(at)]; }
  template <Number T>
  [[nodiscard]] UCT_KERNEL T read(Index3 at, Index offset = 0) const {
    return load_alternate<T>(&(*this)(at) + offset);
  }

  /// In the lanes where `wanted` is not zero.
  template <Number T>
  UCT_KERNEL void write(Index3 at, T value, T wanted) const {
    Real values[width<T>];
    Real lanes[width<T>];
    store(values, value);
    store(lanes, wanted);
    Real* first = &(*this)(at);
    for (int n = 0; n < width<T>; ++n) {
      if (lanes[n] != 0) first[2 * n] = values[n];
    }
  }

 private:
  [[nodiscard]] UCT_KERNEL Index distance(Index3 at) const {
    return at.i * strides_.i + at.j * strides_.j + at.k * strides_.k;
  }

  Real* first_ = nullptr;
  Index3 strides_;
  Index origin_ = 0;
};

/// The measure that a component's value is the mean over.
UCT_KERNEL int measure_of(int n) {
  const int axis = n - component::field(0);
  return axis >= 0 && axis < 3 ? of(metric_row::area, axis) : metric_row::volume;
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
      coarse[n] = coarse_state[n];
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
      const T own = nesting.template measure<T>(Weight(metric_row::volume), cell, at);
      sum = sum + own * value(at);
      volume = volume + own;
    }
    return sum / volume;
  }
};

/// Refuses levels in which a face of one of the coarse `cells` is not a fine face too.
inline void require_shared_faces(const Grid& coarse_grid, const Grid& fine_grid, const Box& cells) {
  if (coarse_grid.is_uniform()) return;
  const Grid coarse = coarse_grid.on_host();
  const Grid fine = fine_grid.on_host();
  for (int axis = 0; axis < coarse.dimensions(); ++axis) {
    for (Index n = cells.lower[axis]; n <= cells.upper[axis]; ++n) {
      const Index global = n + coarse.offset()[axis];
      const double face = coarse.face_position(axis, n);
      const double found = fine.face_position(axis, 2 * global - fine.offset()[axis]);
      const double slack = 1e-9 * (coarse.face_position(axis, n + 1) - face) +
                           1e-12 * max(abs(face), abs(coarse.domain_lower()[axis]));
      require(abs(found - face) <= slack, "the levels do not nest along ",
              axis_name(coarse.geometry(), axis), ": fine face ", 2 * global, " lies ",
              found - face, " from coarse face ", global,
              ". Make the fine grid with Grid::refined");
    }
  }
}

/// Refuses two states that differ in their components or do not nest, or that lack the coarse
/// `cells`, so many `ghosts` round them, or the fine `children`.
template <EquationOfState Eos, Precision Real>
void require_levels(const StateView<Real>& coarse, const StateView<Real>& fine, const Box& cells,
                    Index ghosts, const Box& children) {
  require(
      coarse.scalars.size() == fine.scalars.size() && coarse.energy.empty() == fine.energy.empty(),
      "the two levels differ in their energy or scalars");
  require(coarse.order == 2 && fine.order == 2, "refinement cannot have fifth order");
  require(Eos::has_energy || coarse.energy.empty(),
          "this gas has no energy equation, so the view of energy must be left empty");
  if (cells.empty()) return;
  for (int n = 0; n < coarse.component_count(); ++n) {
    if (n == component::energy && coarse.energy.empty()) continue;
    require_covers(coarse[n],
                   cells.grown(ghosts * coarse.grid.active()).extended(coarse.stagger(n)),
                   "the coarse view of ", n);
    require_covers(fine[n], children.extended(fine.stagger(n)), "the fine view of ", n);
  }
  require_shared_faces(coarse.grid, fine.grid, cells);
}

}  // namespace uct::detail

// NOLINTEND(*-avoid-c-arrays)
