#include "run/simulation/inflows.hpp"

#include "run/simulation/measure.hpp"

namespace run {
namespace {

/// Positions are the centres of cells and of faces, and may lie beside the layer.
uct::InflowState nearest(const State& layer, const Gas& gas, Vector3 r) {
  const uct::Grid& grid = layer.grid;
  const auto index = [&](Index3 stagger) {
    Index3 at;
    for (int axis = 0; axis < grid.dimensions(); ++axis) {
      const uct::Index cell = grid.cell_at(axis, r[axis]);
      const bool is_last_face = r[axis] >= grid.face_position(axis, cell + 1);
      at[axis] = std::clamp<uct::Index>(cell + (is_last_face ? 1 : 0), 0,
                                        grid.cells()[axis] - 1 + stagger[axis]);
    }
    return at;
  };
  const Cell cell = cell_of(layer, gas, index({}));
  const auto field = [&](int axis) { return layer.field[axis](index(grid.stagger(axis))); };
  return {{cell.rho, {cell.vx, cell.vy, cell.vz}, cell.p}, {field(0), field(1), field(2)}};
}

}  // namespace

Inflows connect_inflows(const Request& request, uct::Boundaries& boundaries,
                        const std::function<void(const std::string&, const State&)>& fill) {
  Inflows inflows;
  const uct::Grid& domain = request.domain;
  const Gas& gas = request.setup.gas;
  for (int axis = 0; axis < domain.dimensions(); ++axis) {
    for (const bool high : {false, true}) {
      if ((high ? boundaries[axis].high : boundaries[axis].low) != Boundary::inflow) continue;
      const uct::Index at = high ? domain.cells()[axis] - 1 : 0;
      const std::string name = message("xyz"[axis], high ? "_high" : "_low");
      const auto layer = std::make_shared<const uct::Fields<double>>(
          domain.block(domain.cell_box().slab(axis, at, at + 1)), uct::Layout{0, has_energy(gas)});
      fill(name, *layer);
      const uct::Inflow::Profile profile = [layer, gas](Vector3 r) {
        return nearest(*layer, gas, r);
      };
      boundaries.set_inflow(
          axis, high ? uct::End::high : uct::End::low,
          std::visit([&](const auto& eos) { return uct::Inflow(eos, profile); }, gas));
      inflows[name] = layer;
    }
  }
  return inflows;
}

}  // namespace run
