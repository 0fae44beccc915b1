// Storage, for those who have no arrays of their own.
#pragma once

#include <uct/core/buffer.hpp>
#include <uct/grid/state_view.hpp>
#include <vector>

namespace uct {

namespace detail {

template <class Value>
void set_to_zero(const View<Value>& view) {
  const Index count = view.box().extents().i;
  parallel_for_each_row(view.box(), [&](Index3 row) {
    Value* first = view.row(row, count);
    const Index stride = view.strides().i;
    if (stride == 1) std::fill_n(first, count, Value(0));
    for (Index i = 0; stride != 1 && i < count; ++i) first[i * stride] = 0;
  });
}

/// Owns the memory behind any number of views.
template <class Value>
class Storage {
 public:
  /// A view of zeros, each first touched by the thread that is likely to use it.
  [[gnu::noinline]] View<Value> add(const Box& box) {
    // Each array starts at another place in its page, so that their rows share no cache set.
    const auto skew = static_cast<Index>(arrays_.size() % 16 * 71 * cache_line / sizeof(Value));
    const View<Value> view = adopt(Buffer<Value>(box.size() + skew).memory(), box, skew);
    set_to_zero(view);
    return view;
  }

  /// For memory that was allocated elsewhere, such as on a device.
  View<Value> adopt(std::shared_ptr<void> memory, const Box& box, Index skew = 0) {
    arrays_.objects.push_back(std::move(memory));
    return dense_view(&arrays_[arrays_.size() - 1] + skew, box);
  }

  [[gnu::noinline]] void clear() { arrays_.objects.clear(); }

 private:
  Pool<Value> arrays_;
};

}  // namespace detail

/// What a state must have room for, besides density, momentum and field.
struct Layout {
  Index ghosts = 0;        ///< The number of ghost layers along each axis of the grid.
  bool has_energy = true;  ///< Whether there is a total energy. It must agree with the gas.
  int scalars = 0;         ///< The number of passive scalars.
  int order = 2;           ///< The `Options::order` that the state is for.

  friend bool operator==(const Layout&, const Layout&) = default;
};

/// A callable that takes a `Box`, and returns a `View` of new memory that covers it.
template <class Allocate, class Real>
concept ViewMaker = std::is_invocable_r_v<View<Real>, Allocate&, const Box&>;

/// Builds a state in memory that the calling code owns, such as a GPU's. It calls `allocate(box)`
/// once for each component, and does not touch the values.
template <Precision Real = double, ViewMaker<Real> Allocate>
[[gnu::cold]] StateView<Real> make_state(const Grid& block, const Layout& layout,
                                         Allocate&& allocate) {
  detail::require(layout.ghosts >= 0 && layout.scalars >= 0, "fields cannot have ", layout.ghosts,
                  " ghosts and ", layout.scalars, " scalars");
  detail::require_order(layout.order);
  StateView<Real> state(block);
  state.order = layout.order;
  state.scalars.resize(static_cast<std::size_t>(layout.scalars));
  for (int n = 0; n < state.component_count(); ++n) {
    if (n != component::energy || layout.has_energy)
      state[n] = allocate(state.box(n, layout.ghosts));
  }
  return state;
}

/// Builds every flux and emf that `apply_fluxes` needs for `state`, in memory from `allocate(box)`.
template <Precision Real, ViewMaker<Real> Allocate>
FluxView<Real> make_fluxes(const StateView<Real>& state, Allocate&& allocate) {
  FluxView<Real> fluxes;
  for (int axis = 0; axis < state.grid.dimensions(); ++axis) {
    fluxes.face[axis].scalars.resize(state.scalars.size());
    state.for_each_component([&](int n) {
      if (state.stagger(n) == Index3{}) fluxes.face[axis][n] = allocate(state.grid.face_box(axis));
    });
  }
  for (int axis = 0; axis < 3; ++axis) {
    if (state.grid.has_edges(axis)) fluxes.edge[axis] = allocate(state.grid.edge_box(axis));
    if (state.grid.has_hoop_stress(axis))
      fluxes.face[axis].momentum[axis] = allocate(state.grid.cell_box());
  }
  return fluxes;
}

/// A state that owns its arrays, which start as zeros. It can be moved, but not copied.
template <Precision Real = double>
class Fields : public StateView<Real> {
 public:
  Fields() = default;
  /// Allocates the arrays of `layout` on `block`. `Integrator::make_fields` chooses it for you.
  [[gnu::cold]] Fields(const Grid& block, const Layout& layout) {
    const auto add = [&](const Box& box) { return storage_.add(box); };
    StateView<Real>::operator=(
        make_state<Real>(block, layout, detail::FunctionRef<View<Real>(const Box&)>(add)));
  }

 private:
  detail::Storage<Real> storage_;
};

/// Fluxes and emfs that own their arrays, which start as zeros.
template <Precision Real = double>
class Fluxes : public FluxView<Real> {
 public:
  /// Allocates all that `apply_fluxes` needs for states with the grid and components of `state`.
  explicit Fluxes(const StateView<Real>& state) {
    FluxView<Real>::operator=(
        make_fluxes(state, [&](const Box & box) { return storage_.add(box); }));
  }

 private:
  detail::Storage<Real> storage_;
};

}  // namespace uct
