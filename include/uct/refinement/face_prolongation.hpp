// After Tóth & Roe (2002): first the fine faces that lie on coarse ones, then those inside each
// cell, from the fluxes through the former.
#pragma once

// NOLINTBEGIN(*-avoid-c-arrays): std::array is not device code

#include <uct/refinement/nesting.hpp>

namespace uct::detail {

/// The caller's marks on the coarse cells whose children exist already.
template <Precision Real>
class Existing {
 public:
  Existing() = default;
  Existing(const View<Real>& marks, const Box& needed) : marks_(marks) {
    require(marks.empty() || marks.box().contains(needed), "the marks of existing cells hold ",
            marks.box(), ", but ", needed, " is needed");
  }

  /// `wanted`, but zero in the lanes that are marked.
  template <Number T>
  [[nodiscard]] UCT_KERNEL T unless(Index3 cell, T wanted) const {
    return marks_.empty() ? wanted : select(marks_.template read<T>(cell) == T(0), wanted, T(0));
  }

 private:
  PlainView<Real> marks_;
};

/// What each child of a cell or a face differs from it by, with minmod slopes.
template <Number T>
struct Deviations {
  T each[most_children];
  T lowest, highest;  // of the neighbours, likewise

  /// `value(index)` is the coarse one. There is no slope along `flat`.
  template <std::invocable<Index3> Value>
  UCT_KERNEL Deviations(const Nesting<RealOf<T>>& nesting, Index3 at, int row, int flat,
                        const Value& value)
      : each{T(0)}, lowest(0), highest(0) {
    const T own = value(at);
    for (int axis = 0; axis < nesting.dimensions(); ++axis) {
      T below = 0;
      T above = 0;
      if (axis != flat) {
        const Cut<T> cut = nesting.template cut<T>(axis, row, at);
        const T behind = value(at - unit(axis)) - own;
        const T ahead = value(at + unit(axis)) - own;
        const T rise = minmod(-cut.behind * behind, cut.ahead * ahead);
        below = -cut.upper_share * rise;
        above = (1 - cut.upper_share) * rise;
        lowest = min(lowest, min(behind, ahead));
        highest = max(highest, max(behind, ahead));
      }
      for (int number = 0; number < 1 << axis; ++number) {
        each[number + (1 << axis)] = each[number] + above;
        each[number] = each[number] + below;
      }
    }
  }

  /// Beside much narrower cells, the slopes together can pass every neighbour.
  UCT_KERNEL void keep_in_bounds(int children) {
    T scale = 1;
    for (int number = 0; number < children; ++number) {
      const T bounded = clamp(each[number], lowest, highest);
      const MaskOf<T> within = bounded == each[number];
      if (any(!within))
        scale = min(scale, select(within, T(1), bounded) / select(within, T(1), each[number]));
    }
    for (int number = 0; number < children; ++number) each[number] = scale * each[number];
  }
};

template <Precision Real>
struct ProlongOuterFaces {
  Nesting<Real> nesting;
  Existing<Real> existing;
  PlainView<Real> coarse;
  FineView<Real> fine;
  int axis;

  template <Number T>
  UCT_KERNEL void operator()(Index3 face, T fresh) const {
    const T wanted = existing.unless(face, existing.unless(face - unit(axis), fresh));
    if (!any(wanted > T(0))) return;
    const auto value = [&](Index3 at) { return coarse.template read<T>(at); };
    const Deviations<T> change(nesting, face, of(metric_row::area, axis), axis, value);
    for (int number = 0; number < nesting.children(); ++number) {
      if ((number >> axis & 1) == 0)
        fine.write(nesting.child(face, number), value(face) + change.each[number], wanted);
    }
  }
};

/// Where the paper shares a flux equally between two children, they share it by volume here. So
/// each has its parent's divergence on any grid, and a field stays smooth at the centre of a
/// sphere.
template <Precision Real>
class ProlongInnerFaces {
 public:
  UCT_KERNEL ProlongInnerFaces(const Levels<Real>& levels, const Existing<Real>& existing)
      : nesting_(levels.nesting), existing_(existing) {
    for (int axis = 0; axis < 3; ++axis) fields_[axis] = levels.fine[component::field(axis)];
  }

  template <Number T>
  UCT_KERNEL void operator()(Index3 cell, T fresh) const {
    const T wanted = existing_.unless(cell, fresh);
    if (!any(wanted > T(0))) return;
    const int dimensions = nesting_.dimensions();
    const int children = nesting_.children();
    const auto sign = [](int number, int axis) { return T((number >> axis & 1) == 0 ? -1 : 1); };
    T shares[3][2]{{T(1), T(0)}, {T(1), T(0)}, {T(1), T(0)}};
    for (int axis = 0; axis < dimensions; ++axis) {
      shares[axis][1] = nesting_.template cut<T>(axis, metric_row::volume, cell).upper_share;
      shares[axis][0] = 1 - shares[axis][1];
    }
    const auto share = [&](int number, int axis) { return shares[axis][number >> axis & 1]; };
    // From the parent's centre of volume to the child's, in units of the gap between two children.
    const auto offset = [&](int number, int axis) {
      return sign(number, axis) * share(~number, axis);
    };

    // The flux through each child's outer faces, and their moments: the paper's U and u.
    T outer[3][most_children];
    T second[3]{T(0), T(0), T(0)};
    T third[3]{T(0), T(0), T(0)};
    for (int axis = 0; axis < dimensions; ++axis) {
      for (int number = 0; number < children; ++number) {
        const Index3 face = nesting_.child(cell, number) + (number >> axis & 1) * unit(axis);
        outer[axis][number] = fields_[axis].template read<T>(face) * area<T>(axis, cell, face);
        const T out = sign(number, axis) * outer[axis][number];
        const int t1 = next_axis(axis);
        const int t2 = next_axis(axis, 2);
        second[t1] = second[t1] + offset(number, t1) * out;
        second[t2] = second[t2] + offset(number, t2) * out;
        third[axis] = third[axis] + offset(number, t1) * offset(number, t2) * out;
      }
    }

    T squares[3];
    for (int axis = 0; axis < 3; ++axis)
      squares[axis] = dimensions == 3 ? square(relative_width<T>(axis, cell)) : T(1);
    for (int axis = 0; axis < 3; ++axis)
      third[axis] = dimensions == 3
                        ? third[axis] / (squares[next_axis(axis)] + squares[next_axis(axis, 2)])
                        : T(0);

    for (int axis = 0; axis < dimensions; ++axis) {
      const int t1 = next_axis(axis);
      const int t2 = next_axis(axis, 2);
      for (int number = 0; number < children; ++number) {
        if ((number >> axis & 1) != 0) continue;
        const T flux = shares[axis][1] * outer[axis][number] +
                       shares[axis][0] * outer[axis][number + (1 << axis)] +
                       share(number, t1) * share(number, t2) * second[axis] +
                       (sign(number, t2) * share(number, t1) * squares[t2] * third[t1] +
                        sign(number, t1) * share(number, t2) * squares[t1] * third[t2]);
        const Index3 face = nesting_.child(cell, number) + unit(axis);
        fields_[axis].write(face, flux / area<T>(axis, cell, face), wanted);
      }
    }
  }

 private:
  template <Number T>
  [[nodiscard]] UCT_KERNEL T area(int axis, Index3 cell, Index3 face) const {
    if (nesting_.is_uniform())
      return T(nesting_.even_width(next_axis(axis)) * nesting_.even_width(next_axis(axis, 2)));
    return nesting_.template measure<T>(Weight(of(metric_row::area, axis)), cell, face,
                                        Weight(metric_row::area));
  }

  template <Number T>
  [[nodiscard]] UCT_KERNEL T relative_width(int axis, Index3 cell) const {
    if (nesting_.is_uniform()) return T(nesting_.even_width(axis));
    return nesting_.coarse().template product<T>(per_length(0), cell) /
           nesting_.coarse().template product<T>(per_length(axis), cell);
  }

  Nesting<Real> nesting_;
  Existing<Real> existing_;
  FineView<Real> fields_[3];
};

}  // namespace uct::detail

// NOLINTEND(*-avoid-c-arrays)
