#include "support/domains.hpp"

namespace test {
namespace {

Axis mapped(Index cells, double lower, double upper, const std::function<double(Index)>& place) {
  std::vector<double> faces{lower};
  for (Index n = 1; n < cells; ++n)
    faces.push_back(std::lerp(lower, upper, place(n) / static_cast<double>(cells)));
  faces.push_back(upper);
  return Axis(faces);
}

}  // namespace

Axis ragged(Index cells, double lower, double upper) {
  return mapped(cells, lower, upper, [](Index n) { return n + 0.12 * run::noise(5, {n}); });
}

Axis wavy(Index cells, double lower, double upper) {
  const double wavenumber = 2 * pi / static_cast<double>(cells);
  return mapped(cells, lower, upper, [&](Index n) {
    return n + std::sin(wavenumber * n + 1) / (3 * wavenumber) - std::sin(1) / (3 * wavenumber);
  });
}

const std::vector<Domain>& all_domains() {
  using enum Geometry;
  constexpr AxisBoundaries walls{Boundary::reflecting};
  constexpr AxisBoundaries poles{Boundary::axis};
  constexpr AxisBoundaries core{Boundary::axis, Boundary::reflecting};
  constexpr AxisBoundaries round{};
  const Axis circle = Axis::uniform(8, 0, 2 * pi);
  static const std::vector<Domain> all{
      {"stretched line", {cartesian, {ragged(19, 0, 1).periodic()}}, {}},
      {"stretched box",
       {cartesian, {ragged(11, 0, 1), ragged(7, 0, 1).periodic(), Axis::geometric(6, 0, 1, 1.2)}},
       {walls, round, walls}},
      {"radius", {cylindrical, {ragged(19, 0, 1)}}, {core, round}},
      {"disc", {cylindrical, {ragged(11, 0, 1), circle}}, {core, round}},
      {"sector",
       {cylindrical, {Axis::geometric(11, 1, 2), ragged(7, 0, 1).periodic()}},
       {walls, round}},
      {"cylinder",
       {cylindrical, {ragged(9, 0, 1), circle, ragged(6, 0, 1).periodic()}},
       {core, round, round}},
      {"R-z plane", {cylindrical_rz, {ragged(11, 0, 1), ragged(7, -1, 1)}}, {core, walls}},
      {"ball", {spherical, {ragged(19, 0, 1)}}, {walls, round}},
      {"meridian", {spherical, {Axis::geometric(11, 0.5, 2), ragged(9, 0, pi)}}, {walls, poles}},
      {"shell",
       {spherical, {Axis::geometric(9, 0.5, 2), ragged(8, 0, pi), circle}},
       {walls, poles, round}},
      {"wedge", {spherical, {9, 7, 6}, {1, 1, 0}, {2, 2, 1}}, {walls, walls, round}}};
  return all;
}

const Domain& domain_named(const std::string& name) {
  return *std::ranges::find(all_domains(), name, &Domain::name);
}

void set_rough(const Domain& domain, const State& state, double field) {
  const Grid& grid = state.grid;
  const auto potential = [&](int along, Index3 edge) {
    Index3 global = edge + grid.offset();
    for (int axis = 0; axis < grid.dimensions(); ++axis) {
      global[axis] %= grid.domain_cells()[axis];
      if (axis != along && global[axis] == 0 && domain.sides[axis].low != Boundary::periodic)
        return 0.0;
    }
    return field / 20 * run::noise(along, global);
  };
  for (int axis = 0; axis < 3; ++axis) {
    for_each_index(grid.face_box(axis), [&](Index3 face) {
      state.field[axis](face) = curl(grid, axis, face, potential);
    });
  }
  set_field_on_axis(state);
  for_each_index(grid.cell_box(), [&](Index3 cell) {
    const auto noise = [&](int seed) { return 0.2 * run::noise(seed, cell + grid.offset()); };
    const Fluid fluid{1 + noise(3), {noise(4), 0.1 + noise(5), 0.1 + noise(6)}, 1 + noise(7)};
    if (state.energy.empty()) {
      set_cell(state, IsothermalGas(1), cell, fluid);
    } else {
      set_cell(state, ideal(), cell, fluid);
    }
    for (const View<double>& scalar : state.scalars)
      scalar(cell) = fluid.density * (0.5 + noise(8));
  });
}

Repairs take_steps(Integrator<double>& integrator, const State& state, int steps) {
  Clock clock;
  while (clock.steps < steps) integrator.step_towards(state, clock, huge<double>);
  return clock.repairs;
}

}  // namespace test
