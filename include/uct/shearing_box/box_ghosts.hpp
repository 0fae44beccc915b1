// The ghosts of a shearing box: its own along x and y, and the user's along the vertical.
#pragma once

#include <uct/shearing_box/shearing_boundary.hpp>
#include <uct/step/warnings.hpp>

namespace uct::detail {

template <Number T>
class BoxGhosts {
 public:
  using Real = RealOf<T>;
  using State = StateView<Real>;

  /// `sliding` is null in the x-z plane.
  BoxGhosts(ShearingBoundary<T>* sliding, int vertical, BlockLinks<Real> links,
            const Options<Real>& given)
      : sliding_(sliding),
        vertical_(vertical),
        links_(std::move(links)),
        hook_(given.boundary),
        warnings_(given) {
    require_sound(given);
    const Boundaries* sides = built_in_boundaries(given);
    if (sides == nullptr) return;
    ignores_sides_ = !sides->are_periodic(vertical);
    hook_ = BoundaryHook<Real>([sides = *sides, vertical](const State& state, double /*time*/) {
      if (vertical < state.grid.dimensions()) sides.fill_axis(state, vertical);
    });
    if ((*sides)[vertical].low == Boundary::periodic) hook_ = {};
  }

  void operator()(const State& state, double time) {
    if (ignores_sides_)
      warnings_.tell(state.grid,
                     "a shearing box takes only its vertical sides from options.boundary: the "
                     "others are periodic");
    // At fifth order the pressure of a ghost reads the faces in the corners, which come last.
    if (state.order > 2 && sliding_ != nullptr && !state.energy.empty()) {
      const Walls before = state.walls;
      fill(state, time);
      state.walls = before;
    }
    fill(state, time);
  }

 private:
  void fill(const State& state, double time) {
    sliding_ != nullptr ? sliding_->fill_ghosts(state) : links_.fill_axis(state, 0);
    const Grid& grid = state.grid;
    const bool is_cut = grid.cells()[vertical_] < grid.domain_cells()[vertical_];
    const auto fill_vertical = [&] {
      if (vertical_ < grid.dimensions()) links_.fill_axis(state, vertical_);
    };
    if (!hook_ || is_cut || vertical_ == grid.dimensions()) {
      fill_vertical();
    } else {
      // The vertical is periodic only as far as the hook leaves it so.
      last_faces_.keep_during(state, vertical_, fill_vertical);
      for (const bool high : {false, true}) {
        if (state.walls.kind(vertical_, high) == Walls::periodic)
          state.walls.set(vertical_, high, Walls::unknown);
      }
    }
    for (int axis = 0; axis < vertical_; ++axis) state.walls.set_periodic(axis);
    if (!hook_) return;
    if (const std::optional<int> axis = hook_(state, time))
      warnings_.tell_of_overwritten(grid, *axis);
  }

  ShearingBoundary<T>* sliding_;
  int vertical_;
  BlockLinks<Real> links_;
  BoundaryHook<Real> hook_;
  Warnings<Real> warnings_;
  bool ignores_sides_ = false;
  LastFaces<Real> last_faces_;
};

}  // namespace uct::detail
