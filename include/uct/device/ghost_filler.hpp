// How a device runs the ghost rules. grid/host_ghosts.hpp is its counterpart.
#pragma once

#include <uct/device/periodic.hpp>
#include <uct/device/queue.hpp>
#include <uct/device/report.hpp>

namespace uct {
namespace detail {

template <Precision Real>
struct SetInflowField {
  PlainView<double> table;
  PlainView<Real> field;

  UCT_KERNEL void operator()(Index3 face) const { field(face) = static_cast<Real>(table(face)); }
};

template <Precision Real>
struct SetInflowGas {
  PlainView<double> table;
  Index pitch;
  StateWithScalars<Real> state;

  UCT_KERNEL void operator()(Index3 cell) const {
    InflowGas{&table(cell), pitch}.put_into(state, cell);
  }
};

/// The `GhostLoops` of a device. An inflow is a function of the host, and fixed in time, so each of
/// its values is sampled once.
template <device::Device Device>
class DeviceGhosts {
 public:
  explicit DeviceGhosts(const Device& device) : queue_(device) {}

  [[nodiscard]] bool reaches(const void* address) const { return queue_.reaches(address); }

  template <Precision Real>
  void wrap(const StateView<Real>& state, int axis, const Box& cells) const {
    wrap_rows(queue_, state, axis, cells);
  }

  template <Precision Real>
  void fill(const Box& side, const FillGhosts<Real>& rules) const {
    queue_(side, rules);
  }

  template <Precision Real>
  void set_field(const InflowSide& inflow, int axis, const Box& faces,
                 const View<Real>& field) const {
    const View<double> table =
        table_of({inflow.side, inflow.grid, faces, component::field(axis), 1},
                 [&](Index3 face, double* value) { *value = inflow.field(axis, face); });
    queue_(faces, SetInflowField<Real>{table, field});
  }

  template <Precision Real>
  void set_gas(const InflowSide& inflow, const Box& cells,
               const StateWithScalars<Real>& state) const {
    const View<double> table = table_of(
        {inflow.side, inflow.grid, cells, component::scalar(state.first_scalar),
         InflowGas::scalar(state.scalar_count)},
        [&](Index3 cell, double* first) {
          inflow.sample_gas(cell, state.first_scalar, state.scalar_count, {first, cells.size()});
        });
    queue_(cells, SetInflowGas<Real>{table, cells.size(), state});
  }

 private:
  struct Key {
    int side;
    Grid grid;
    Box box;
    int component, arrays;

    friend bool operator==(const Key&, const Key&) = default;
  };

  /// The first of some arrays that follow each other.
  View<double> table_of(const Key& key, FunctionRef<void(Index3, double*)> sample) const {
    for (const auto& [known, table] : tables_) {
      if (known == key) return table;
    }
    std::vector<double> values(static_cast<std::size_t>(key.arrays * key.box.size()));
    const View<double> first = dense_view(values.data(), key.box);
    parallel_for_each_index(key.box, [&](Index3 at) { sample(at, &first(at)); });
    const View<double> placed = queue_.place(storage_, values.data(), line_of(std::ssize(values)));
    return tables_.emplace_back(key, dense_view(placed.first(), key.box)).second;
  }

  Queue<Device> queue_;
  mutable Storage<double> storage_;
  mutable std::vector<std::pair<Key, View<double>>> tables_;
};

}  // namespace detail

namespace device {

/// Applies some `Boundaries` to states on a device, for your own stages or boundary function.
/// `device::Integrator` makes one by itself. An `Inflow` is sampled on the host, once for each
/// grid.
template <Device D>
class GhostFiller {
 public:
  /// It keeps a copy of both.
  GhostFiller(const D& device, const Boundaries& sides)
      : sides_(sides), loops_(std::make_shared<const detail::DeviceGhosts<D>>(device)) {}

  /// Does what `Boundaries` does on a CPU. It launches kernels, and does not wait for them.
  template <Precision Real>
  void operator()(const StateView<Real>& state, double /*time*/ = 0) const {
    detail::require_reachable(*loops_, state);
    sides_.fill_by(*loops_, state);
  }

 private:
  Boundaries sides_;
  std::shared_ptr<const detail::DeviceGhosts<D>> loops_;
};

}  // namespace device
}  // namespace uct
