#include <algorithm>

#include "problems/problem.hpp"

namespace run {

Problem orszag_tang();
Problem field_loop();
Problem current_sheet();
Problem blast();
Problem kelvin_helmholtz();
Problem shearing_box();
Problem linear_wave();
Problem alfven_wave();
Problem shock_tube();
Problem rotor();

const std::vector<Problem>& problems() {
  static const std::vector<Problem> all{
      orszag_tang(),  field_loop(),  current_sheet(), blast(),      kelvin_helmholtz(),
      shearing_box(), linear_wave(), alfven_wave(),   shock_tube(), rotor()};
  return all;
}

Numbers History::column(const std::string& name) const {
  const auto index = static_cast<std::size_t>(std::ranges::find(columns, name) - columns.begin());
  Numbers values;
  for (const Numbers& row : rows) values.push_back(row.at(index));
  return values;
}

}  // namespace run
