#include "run/measure.hpp"

#include <bit>
#include <iomanip>
#include <uct/grid/diagnostics.hpp>

#include "run/ranks.hpp"

namespace run {
namespace {

/// Folds each row on its own, then the rows in order, so that threads do not change the result.
template <std::invocable<double, double> Fold>
double fold_cells(const State& state, const Gas& gas, const Quantity& quantity, double start,
                  const Fold& fold) {
  const Index3 cells = state.grid.cells();
  Numbers rows(static_cast<std::size_t>(cells.j * cells.k), start);
  uct::detail::parallel_rows(state.grid.cell_box(), [&](Index3 at, int /*thread*/) {
    double folded = start;
    for (; at.i < cells.i; ++at.i) folded = fold(folded, quantity(cell_of(state, gas, at)));
    rows[at.j + cells.j * at.k] = folded;
  });
  for (const double row : rows) start = fold(start, row);
  return start;
}

}  // namespace

Cell cell_of(const State& state, const Gas& gas, Index3 at) {
  return {std::visit([&](const auto& eos) { return state.primitive(eos, at); }, gas),
          state.grid.cell_centre(at)};
}

Quantity named_quantity(const std::string& name) {
  static const std::map<std::string, Quantity> all{
      {"density", [](const Cell& c) { return c.rho; }},
      {"pressure", [](const Cell& c) { return c.p; }},
      {"velocity-x", [](const Cell& c) { return c.vx; }},
      {"velocity-y", [](const Cell& c) { return c.vy; }},
      {"velocity-z", [](const Cell& c) { return c.vz; }},
      {"field-x", [](const Cell& c) { return c.bx; }},
      {"field-y", [](const Cell& c) { return c.by; }},
      {"field-z", [](const Cell& c) { return c.bz; }},
      {"magnetic-energy",
       [](const Cell& c) { return (c.bx * c.bx + c.by * c.by + c.bz * c.bz) / 2; }},
      {"kinetic-energy",
       [](const Cell& c) { return c.rho * (c.vx * c.vx + c.vy * c.vy + c.vz * c.vz) / 2; }}};
  return all.at(name);
}

Probe make_probe(const State& state, const Gas& gas, double time) {
  const auto mean = [&state, gas](const Quantity& quantity) {
    double sum = fold_cells(state, gas, quantity, 0, std::plus<>());
    ranks::sum({&sum, 1});
    return sum / static_cast<double>(uct::Box{{}, state.grid.domain_cells()}.size());
  };
  const auto maximum = [&state, gas](const Quantity& quantity) {
    double most = fold_cells(state, gas, quantity, -uct::huge<double>, uct::max<double>);
    ranks::maximum({&most, 1});
    return most;
  };
  return {time, mean, maximum};
}

Figures standard_figures(const State& state, const Probe& probe) {
  const uct::Totals totals = uct::totals(state, [](std::span<double> own) { ranks::sum(own); });
  return {{"mass", totals.mass},
          {"momentum_x", totals.momentum.x},
          {"momentum_y", totals.momentum.y},
          {"momentum_z", totals.momentum.z},
          {"energy", totals.energy},
          {"kinetic_energy", totals.kinetic_energy},
          {"magnetic_energy", totals.magnetic_energy},
          {"net_field_z", totals.field.z},
          {"max_div_b", uct::max_div_b(state, [](std::span<double> own) { ranks::maximum(own); })},
          {"min_density", -probe.maximum([](const Cell& c) { return -c.rho; })},
          {"max_density", probe.maximum([](const Cell& c) { return c.rho; })},
          {"min_pressure", -probe.maximum([](const Cell& c) { return -c.p; })},
          {"max_pressure", probe.maximum([](const Cell& c) { return c.p; })}};
}

uct::Box owned_box(const uct::Grid& block, Index3 stagger) {
  return block.cell_box().owned(stagger, block.domain_cells() - block.offset());
}

std::string state_hash(const State& state) {
  std::uint64_t hash = 0;
  state.for_each_component([&](int n) {
    const uct::View<double>& view = state[n];
    uct::for_each_index(owned_box(state.grid, state.stagger(n)), [&](Index3 at) {
      hash += scramble(scramble(static_cast<std::uint64_t>(n), at + state.grid.offset()) ^
                       std::bit_cast<std::uint64_t>(view(at)));
    });
  });
  ranks::sum({&hash, 1});
  return uct::detail::message(std::hex, std::setfill('0'), std::setw(16), hash);
}

}  // namespace run
