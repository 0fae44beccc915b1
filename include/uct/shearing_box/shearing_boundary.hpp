// Shearing-periodic boundaries in x: f(x, y) = f(x + Lx, y − q Ω Lx t).
#pragma once

#include <array>
#include <uct/grid/block_links.hpp>
#include <uct/grid/boundary_hooks.hpp>
#include <uct/shearing_box/boundary_repairs.hpp>
#include <uct/shearing_box/shear.hpp>

namespace uct::detail {

/// It fills their ghosts, and as a term of the step it refluxes between the two.
template <Number T, Precision Real = RealOf<T>>
class ShearingBoundary final : public Physics<Real> {
 public:
  ShearingBoundary(const Grid& block, const Layout& layout,
                   std::shared_ptr<const PointGas<Real>> gas, const Shear& shear,
                   BlockLinks<Real> links)
      : grid_(block), gas_(std::move(gas)), shear_(shear), links_(std::move(links)) {
    this->needs = {.fluxes = false,
                   .predicts = true,
                   .half_step = HalfStepRead::none,
                   .refluxes = true,
                   .recorded = recorded_};
    holds_ = {grid_.offset().i == 0, grid_.offset().i + grid_.cells().i == grid_.domain_cells().i};
    require((holds_[0] && holds_[1]) || bool(links_.swap_x_ends),
            "a shearing box that is cut along x needs swap_x_ends");
    bounds_.resize(static_cast<std::size_t>(layout.scalars * grid_.cells().k));
    for (int side = 0; side < 2; ++side) {
      if (holds_[side]) lay_out(layout, side);
    }
  }

  /// How long the two sides have been sliding past each other.
  void set_time(double time) {
    const double distance = shear_.rate() * grid_.domain_length(0) * time;
    offset_ = std::fmod(distance, grid_.domain_length(1)) / grid_.spacing().y;
  }

  /// Along x and y.
  void fill_ghosts(const StateView<Real>& state) {
    // The last face is not a periodic copy of the first here: it has its own evolution.
    last_faces_.keep_during(state, 0, [&] { links_.fill_axis(state, 0); });

    const Index ghosts = state.ghosts();
    for (int side = 0; side < 2; ++side) {
      if (!holds_[side]) continue;
      const auto ghosts_of = [&](int n) {
        const Index first = side == 0 ? -ghosts : state.box(n).upper.i;
        return state.box(n).slab(0, first, first + ghosts);
      };
      // Backwards, so that the scalars are carried by a density that has not moved yet.
      for (int n = state.component_count() - 1; n >= 0; --n) {
        const bool carried = n >= component::scalar(0);
        if (!state[n].empty())
          shift_columns(state[n], ghosts_of(n), side, carried ? &state.density : nullptr);
      }
      if (!state.energy.empty())
        restore_ghost_pressures(*gas_, state, ghosts_of(component::energy), column_at(side));
    }
    links_.fill_axis(state, 1);
  }

  /// Gives each side the mean of its own fluxes and emfs and the shifted ones of the other. What
  /// leaves on one side then enters on the other, which conserves mass and the net field.
  void add_source(const Stage<Real>& stage) override {
    for (int side = 0; side < 2; ++side) {
      if (!holds_[side]) continue;
      std::ranges::copy(own_[holds_[1 - side] ? 1 - side : side], other_[side].begin());
      if (!holds_[1 - side]) links_.swap_x_ends(other_[side]);
    }
    for (int side = 0; side < 2; ++side) {
      if (!holds_[side]) continue;
      note_bounds(stage, side);
      correct(stage, side);
      for_each_column(stage.output, side,
                      [&](std::size_t scalar, Index3 first, const Extremes& bounds) {
                        ScalarColumn(stage.output, scalar, first).spill(bounds);
                      });
    }
  }

 private:
  [[nodiscard]] Index column_at(int side) const { return side == 0 ? 0 : grid_.cells().i - 1; }

  template <std::invocable<std::size_t, Index3, Extremes&> Visit>
  void for_each_column(const StateView<Real>& state, int side, const Visit& visit) {
    auto bounds = bounds_.begin();
    for (std::size_t scalar = 0; scalar < state.scalars.size(); ++scalar) {
      for (Index k = 0; k < grid_.cells().k; ++k)
        visit(scalar, Index3{column_at(side), 0, k}, *bounds++);
    }
  }

  /// The range of concentrations that each column beside the boundary may have once it is matched.
  void note_bounds(const Stage<Real>& stage, int side) {
    for_each_column(stage.output, side, [&](std::size_t scalar, Index3 first, Extremes& bounds) {
      bounds = ScalarColumn(stage.output, scalar, first).extremes();
      for (const Index offset : {-1, 0, 1})
        bounds += ScalarColumn(stage.input, scalar, first + Index3{offset}).extremes();
    });
  }

  /// The one layer of `box` that lies on a side.
  [[nodiscard]] Box end_of(const Box& box, int side) const {
    const Index i = side == 0 ? 0 : grid_.cells().i;
    return box.slab(0, i, i + 1);
  }

  /// All the recorded values of a side share one array, which is one message.
  void lay_out(const Layout& layout, int side) {
    const Index size = end_of(grid_.cell_box().extended(grid_.active()), side).size();
    own_[side].resize(static_cast<std::size_t>(size * (component::scalar(layout.scalars) + 2)));
    other_[side] = own_[side];
    Real* next = own_[side].data();
    const auto take = [&](const Box& box) {
      return dense_view(std::exchange(next, next + size), end_of(box, side));
    };
    recorded_[side].face[0].scalars.resize(static_cast<std::size_t>(layout.scalars));
    for (int n = 0; n < component::scalar(layout.scalars); ++n) {
      const bool is_on_faces = n >= component::field(0) && n < component::field(grid_.dimensions());
      if (!is_on_faces && (n != component::energy || layout.has_energy))
        recorded_[side].face[0][n] = take(grid_.face_box(0));
    }
    for (const int axis : {1, 2}) {
      if (grid_.has_edges(axis)) recorded_[side].edge[axis] = take(grid_.edge_box(axis));
    }
  }

  void shift_columns(const View<Real>& view, const Box& box, int side,
                     const View<Real>* density = nullptr) {
    while (static_cast<int>(shifters_.size()) < thread_count())
      shifters_.emplace_back(grid_.cells().j);
    const Shift shift(side == 0 ? offset_ : -offset_);
    parallel_for(box.extents().k, [&](Index k, int thread) {
      for (Index i = box.lower.i; i < box.upper.i; ++i)
        shifters_[thread].shift(view, {i, 0, k}, shift, density);
    });
  }

  /// The matched values less the recorded ones, of the flux or emf that `pick` selects. The
  /// matched ones replace what `listeners` have recorded.
  template <std::invocable<const FluxView<Real>&> Pick>
  View<Real> mismatch(int side, std::span<const FluxView<Real>* const> listeners,
                      const Pick& pick) {
    const View<Real> own = pick(recorded_[side]);
    const View<Real> other =
        dense_view(other_[side].data() + (own.first() - own_[side].data()), own.box());
    shift_columns(other, other.box(), side);
    for (Index n = 0; n < own.box().size(); ++n)
      other.first()[n] = (other.first()[n] - own.first()[n]) / 2;
    for (const FluxView<Real>* listener : listeners) {
      const View<Real> heard = pick(*listener);
      if (heard.empty()) continue;
      for_each_index(own.box().within(heard.box()),
                     [&](Index3 at) { heard(at) = own(at) + other(at); });
    }
    return other;
  }

  void correct(const Stage<Real>& stage, int side) {
    const StateView<Real>& state = stage.output;
    const Index3 to_cell = side == 0 ? Index3{} : Index3{-1};
    const auto add_inflow = [&](int n, const View<Real>& flux, double sign) {
      const auto scale =
          static_cast<Real>((side == 0 ? sign : -sign) * stage.dt / grid_.spacing().x);
      for_each_index(flux.box(), [&](Index3 at) { state[n](at + to_cell) += scale * flux(at); });
    };
    state.for_each_component([&](int n) {
      const auto flux = [n](const FluxView<Real>& of) {
        return n < of.face[0].component_count() ? of.face[0][n] : View<Real>{};
      };
      if (state.stagger(n) == Index3{}) add_inflow(n, mismatch(side, stage.recorded, flux), 1);
    });
    // Ey is the x-flux of Bz, and Ez that of −By. Both also turn the Bx of the boundary itself.
    for (const int axis : {1, 2}) {
      if (!grid_.has_edges(axis)) continue;
      const int across = 3 - axis;
      const double sign = axis == 1 ? 1 : -1;
      const View<Real> emf = mismatch(side, stage.recorded,
                                      [axis](const FluxView<Real>& of) { return of.edge[axis]; });
      add_inflow(component::field(across), emf, sign);
      const auto scale = static_cast<Real>(sign * stage.dt / grid_.spacing()[across]);
      for_each_index(end_of(grid_.face_box(0), side), [&](Index3 at) {
        state.field[0](at) += scale * (emf(at + unit(across)) - emf(at));
      });
    }
  }

  Grid grid_;
  std::shared_ptr<const PointGas<Real>> gas_;
  Shear shear_;
  BlockLinks<Real> links_;
  std::array<bool, 2> holds_{};  // whether this block touches the low and the high side
  double offset_ = 0;            // in cells
  LastFaces<Real> last_faces_;
  std::array<std::vector<Real>, 2> own_, other_;
  std::array<FluxView<Real>, 2> recorded_;
  std::vector<Extremes> bounds_;
  std::vector<ColumnShifter<T>> shifters_;
};

}  // namespace uct::detail
