// A user's boundary hook, where an `MpiDomain` or a shearing box fills some of the ghosts itself.
#pragma once

#include <functional>
#include <optional>
#include <uct/grid/boundaries.hpp>

namespace uct::detail {

template <Precision Real>
class BoundaryHook {
 public:
  using State = StateView<Real>;

  BoundaryHook() = default;
  explicit BoundaryHook(std::function<void(const State&, double)> hook) : hook_(std::move(hook)) {}

  explicit operator bool() const { return bool(hook_); }

  /// Any `Boundaries` or `MpiDomain` in the hook leave alone the sides that are periodic already,
  /// and those that border on another block. If the hook itself overwrites a periodic side, that is
  /// undone, and the axis is returned.
  std::optional<int> operator()(const State& state, double time) {
    const Walls before = state.walls;
    for (int axis = 0; axis < state.grid.dimensions(); ++axis) {
      for (const bool high : {false, true}) {
        if (before.wraps(axis) || !state.grid.touches_side(axis, high))
          state.walls.join(axis, high);
      }
    }
    kept_.clear();
    for_each_periodic_ghost(state, before, [&](Real& value, int /*axis*/, bool /*is_corner*/) {
      kept_.push_back(value);
    });
    try {
      hook_(state, time);
    } catch (...) {
      state.walls.clear_joins();
      throw;
    }
    state.walls.clear_joins();

    std::optional<int> overwritten;
    auto kept = kept_.begin();
    for_each_periodic_ghost(state, before, [&](Real& value, int axis, bool is_corner) {
      if (*kept++ != value && !is_corner && is_finite(value)) overwritten = axis;
    });
    kept = kept_.begin();
    if (overwritten)
      for_each_periodic_ghost(
          state, before, [&](Real& value, int /*axis*/, bool /*is_corner*/) { value = *kept++; });
    return overwritten;
  }

 private:
  /// The values beyond the periodic sides of the domain, and the last faces.
  template <std::invocable<Real&, int, bool> Visit>
  static void for_each_periodic_ghost(const State& state, const Walls& walls, const Visit& visit) {
    const Index ghosts = state.ghosts();
    for (int side = 0; side < 2 * state.grid.dimensions(); ++side) {
      const int axis = side / 2;
      const bool high = side % 2 == 1;
      if (!walls.wraps(axis) || !state.grid.touches_side(axis, high)) continue;
      state.for_each_component([&](int n) {
        const Box all = state.box(n, ghosts);
        const Box slab =
            all.slab(axis, high ? state.grid.cells()[axis] : -ghosts, high ? all.upper[axis] : 0);
        const Box direct = state.box(n).slab(axis, slab.lower[axis], slab.upper[axis]);
        for_each_index(
            slab, [&, view = state[n]](Index3 at) { visit(view(at), axis, !direct.contains(at)); });
      });
    }
  }

  std::function<void(const State&, double)> hook_;
  std::vector<Real> kept_;
};

/// A copy of the last faces along one axis, which a periodic fill would set from the first.
template <Precision Real>
class LastFaces {
 public:
  /// Calls `fill`, and then puts those faces back if they are the last of the domain.
  void keep_during(const StateView<Real>& state, int axis, FunctionRef<void()> fill) {
    if (!state.grid.touches_side(axis, true)) return fill();
    const Index last = state.grid.cells()[axis];
    const Box faces = state.grid.face_box(axis, state.ghosts()).slab(axis, last, last + 1);
    values_.resize(static_cast<std::size_t>(faces.size()));
    const View<Real> kept = dense_view(values_.data(), faces);
    copy(state.field[axis], kept, faces);
    fill();
    copy(kept, state.field[axis], faces);
  }

 private:
  std::vector<Real> values_;
};

}  // namespace uct::detail
