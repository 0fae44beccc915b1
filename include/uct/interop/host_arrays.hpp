// Views of arrays that hold several variables. docs/embedding.md has a recipe for each common code.
#pragma once

#include <uct/core/number.hpp>
#include <uct/grid/state_view.hpp>

namespace uct {

/// Variable `n` of an array that holds all of `box` for one variable after another: (n, k, j, i).
template <Precision Real>
View<Real> stacked_view(Real* array, const Box& box, Index n, Order order = Order::x_fastest) {
  detail::require(n >= 0, "there is no variable ", n);
  return dense_view(array + n * box.size(), box, order);
}

/// Variable `n` of an array that holds `variables` side by side in each cell: [k][j][i][n].
template <Precision Real>
View<Real> interleaved_view(Real* array, const Box& box, Index n, Index variables,
                            Order order = Order::x_fastest) {
  detail::require(n >= 0 && n < variables, "there is no variable ", n, " among ", variables);
  return {array + n, variables * dense_view(array, box, order).strides(), box};
}

/// Some codes give each cell two faces along an ignorable coordinate, and average them. The
/// library works on the lower one, so call this after it has changed the field or its ghosts. The
/// views of those fields must hold both faces. On a device, give it your parallel-for.
template <Precision Real, class Launch>
void copy_to_upper_faces(const Launch& launch, const StateView<Real>& state) {
  for (int axis = state.grid.dimensions(); axis < 3; ++axis) {
    const View<Real>& field = state.field[axis];
    const Box cells = state.grid.cell_box(state.ghosts());
    detail::require_covers(field, cells.extended(unit(axis)), "for its upper faces, the view of ",
                           component::field(axis));
    launch(cells, detail::CopyValues<Real>{field, field.shifted(-1 * unit(axis))});
  }
}

template <Precision Real>
void copy_to_upper_faces(const StateView<Real>& state) {
  copy_to_upper_faces(detail::OnAllThreads{}, state);
}

/// Which of an array's own indices is x: the first, as in a(i, j, k), or the last, as in a(k, j,
/// i).
enum class Indexing { xyz, zyx };

namespace detail {

/// `extent(r)` and `stride(r)` describe the array's own index number r.
template <Precision Real, std::invocable<int> Extent, std::invocable<int> Stride>
View<Real> ranked_view(Real* first, int rank, const Extent& extent, const Stride& stride,
                       Index3 lower, Indexing indexing) {
  Index3 extents{1, 1, 1};
  Index3 strides{};
  for (int r = 0; r < rank; ++r) {
    const int axis = indexing == Indexing::xyz ? r : rank - 1 - r;
    extents[axis] = static_cast<Index>(extent(r));
    strides[axis] = static_cast<Index>(stride(r));
  }
  return {first, strides, {lower, lower + extents}};
}

}  // namespace detail

}  // namespace uct
