#include "run/simulation/measure.hpp"

#include <bit>
#include <iomanip>
#include <numeric>
#include <uct/grid/diagnostics.hpp>

#include "run/system/ranks.hpp"

namespace run {
namespace {

template <uct::EquationOfState Eos>
Cell read_cell(const State& state, const Eos& eos, Index3 at) {
  return {state.primitive(eos, at), state.grid.cell_centre(at), state.grid.cell_volume(at)};
}

/// Flattened, since a call for each cell would cost more than its arithmetic.
template <uct::EquationOfState Eos, std::copyable Value, std::invocable<Cell> Measure,
          std::invocable<Value, Value> Fold>
[[gnu::flatten]] Value fold_row(const State& state, const Eos& eos, Index3 at,
                                const Measure& measure, Value folded, const Fold& fold) {
  for (; at.i < state.grid.cells().i; ++at.i)
    folded = fold(folded, measure(read_cell(state, eos, at)));
  return folded;
}

/// Folds each row on its own, then the rows in order, so that threads do not change the result.
template <std::copyable Value, std::invocable<Cell> Measure, std::invocable<Value, Value> Fold>
Value fold_cells(const State& state, const Gas& gas, const Measure& measure, Value start,
                 const Fold& fold) {
  const Index3 cells = state.grid.cells();
  std::vector<Value> rows(static_cast<std::size_t>(cells.j * cells.k), start);
  uct::parallel_for_each_row(state.grid.cell_box(), [&](Index3 at) {
    rows[at.j + cells.j * at.k] = std::visit(
        [&](const auto& eos) { return fold_row(state, eos, at, measure, start, fold); }, gas);
  });
  return std::accumulate(rows.begin(), rows.end(), start, fold);
}

/// The maxima of several quantities over all ranks, in one pass.
template <std::invocable<Cell> Measure>
std::invoke_result_t<Measure, Cell> maxima(const State& state, const Gas& gas,
                                           const Measure& measure) {
  using Values = std::invoke_result_t<Measure, Cell>;
  Values most;
  most.fill(-uct::huge<double>);
  most = fold_cells(state, gas, measure, most, [](Values a, const Values& b) {
    std::ranges::transform(a, b, a.begin(), [](double x, double y) { return uct::max(x, y); });
    return a;
  });
  ranks::maximum(most);
  return most;
}

}  // namespace

Cell cell_of(const State& state, const Gas& gas, Index3 at) {
  return std::visit([&](const auto& eos) { return read_cell(state, eos, at); }, gas);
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
    using Sums = std::array<double, 2>;
    Sums sums = fold_cells(
        state, gas, [&](const Cell& c) { return Sums{quantity(c) * c.volume, c.volume}; }, Sums{},
        [](Sums a, Sums b) { return Sums{a[0] + b[0], a[1] + b[1]}; });
    ranks::sum(sums);
    return sums[0] / sums[1];
  };
  const auto maximum = [&state, gas](const Quantity& quantity) {
    return maxima(state, gas, [&](const Cell& c) { return std::array{quantity(c)}; })[0];
  };
  return {time, mean, maximum};
}

Figures standard_figures(const State& state, const Gas& gas) {
  const auto [minus_density, density, minus_pressure, pressure] =
      maxima(state, gas, [](const Cell& c) { return std::array{-c.rho, c.rho, -c.p, c.p}; });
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
          {"min_density", -minus_density},
          {"max_density", density},
          {"min_pressure", -minus_pressure},
          {"max_pressure", pressure}};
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
  return message(std::hex, std::setfill('0'), std::setw(16), hash);
}

}  // namespace run
