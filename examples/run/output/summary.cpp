#include "run/output/summary.hpp"

#include <iomanip>

#include "run/settings/settings_json.hpp"
#include "run/simulation/measure.hpp"
#include "run/system/ranks.hpp"

namespace run {
namespace {

std::string readable(const Json& summary, const std::vector<std::string>& names) {
  std::ostringstream out;
  for (const std::string& name : names) {
    const Json& value = summary[name];
    if (value.is_number_float() && !std::isfinite(value.get<double>())) continue;
    out << "  " << std::left << std::setw(30) << name;
    if (value.is_number_float()) {
      out << std::setprecision(4) << value.get<double>() << '\n';
    } else {
      out << value << '\n';
    }
  }
  return out.str();
}

}  // namespace

Summary summarise(const Simulation& simulation, const Figures& last_row,
                  const std::string& status) {
  const Request& request = simulation.request();
  const Record& record = simulation.record();
  Figures figures = last_row;
  std::vector<std::string> shown{"time",          "steps",        "zone_cycles_per_second",
                                 "max_div_b",     "min_pressure", "magnetic_energy_ratio",
                                 "energy_change", "repairs",      "retries"};
  if (record.cools) shown.emplace_back("energy_radiated");
  if (request.setup.conclude)
    std::ranges::copy(request.setup.conclude(record.history), std::back_inserter(figures));
  const auto standard_end =
      std::ranges::find(figures, "max_pressure", &Figures::value_type::first) + 1;
  for (auto own = standard_end; own != figures.end(); ++own) shown.push_back(own->first);
  std::ranges::copy(record.changes(last_row), std::back_inserter(figures));

  Json summary{{"problem", request.problem->name}, {"status", status}};
  for (const auto& [name, value] : figures) summary[name] = value;
  summary["steps"] = record.steps;
  summary["repairs"] = record.repairs.total();
  for (const RepairCount& each : repair_counts)
    summary["repairs_by_kind"][each.kind] = record.repairs.*each.member;
  summary["mass_added"] = record.repairs.mass_added;
  summary["energy_added"] = record.repairs.energy_added;
  summary["retries"] = record.repairs.retries;
  summary["zone_cycles_per_second"] = simulation.zone_cycles_per_second();
  summary["state_hash"] = state_hash({&simulation.state(), 1});
  summary["ranks"] = ranks::count();
  summary["threads"] = uct::thread_count();
  summary["settings"] = settings_json(request.stored());
  return {summary.dump(2) + '\n', readable(summary, shown)};
}

}  // namespace run
