#include "problems/problem.hpp"

#include <algorithm>

namespace run {

Numbers History::column(const std::string& name) const {
  const auto index = static_cast<std::size_t>(std::ranges::find(columns, name) - columns.begin());
  Numbers values;
  for (const Numbers& row : rows) values.push_back(row.at(index));
  return values;
}

double History::growth_rate(const std::string& name, double start, double end) const {
  const Numbers time = column("time");
  const Numbers size = column(name);
  double count = 0;
  double sum_t = 0;
  double sum_y = 0;
  double sum_tt = 0;
  double sum_ty = 0;
  for (std::size_t n = 0; n < time.size(); ++n) {
    if (time[n] < start || time[n] > end || size[n] <= 0) continue;
    count += 1;
    sum_t += time[n];
    sum_y += std::log(size[n]);
    sum_tt += time[n] * time[n];
    sum_ty += time[n] * std::log(size[n]);
  }
  if (count < 3) return std::nan("");
  return (count * sum_ty - sum_t * sum_y) / (count * sum_tt - sum_t * sum_t);
}

void set_gas(const State& state, const Gas& gas,
             const std::function<Fluid(Vector3, Index3)>& fluid) {
  const uct::Grid& grid = state.grid;
  std::visit(
      [&](const auto& eos) {
        uct::parallel_for_each_index(grid.cell_box(), [&](Index3 cell) {
          uct::set_cell(state, eos, cell, fluid(grid.cell_centre(cell), cell + grid.offset()));
        });
      },
      gas);
}

void Setup::fill(const State& state) const {
  if (load) {
    load(state);
  } else {
    field(state);
    set_gas(state, gas, fluid);
  }
}

}  // namespace run
