#include "run/settings/replay_case.hpp"

#include <sstream>
#include <uct/riemann/gforce.hpp>

#include "run/settings/idle_options.hpp"
#include "run/settings/options.hpp"

namespace run {
namespace {

constexpr std::array array_names{"rho", "vx", "vy", "vz", "p", "bx", "by", "bz"};

std::vector<Option> case_options() {
  std::vector<Option> options{{"eos", "", Option::Kind::path},
                              {"initial", "", Option::Kind::path},
                              {"length", "", Option::Kind::numbers, {}, positive},
                              number("dt", {}, positive, "")};
  for (const char* name :
       {"cells", "reconstruction", "stepper", "riemann", "emf", "gforce-omega", "steps"}) {
    options.push_back(*std::ranges::find(scheme_options(), name, &Option::name));
  }
  return options;
}

Settings parse_lines(const std::string& text) {
  const std::vector<Option> options = case_options();
  std::vector<std::string> names;
  std::ranges::transform(options, std::back_inserter(names), &Option::name);
  Settings settings;
  std::istringstream lines(text);
  for (std::string line; std::getline(lines, line);) {
    std::istringstream words(line.substr(0, line.find('#')));
    std::string key;
    if (!(words >> key)) continue;
    const Option& option = *std::ranges::find(options, choose("key", key, names), &Option::name);
    std::string values;
    for (std::string word; words >> word;)
      values += (values.empty() ? "" : option.kind == Option::Kind::path ? " " : ",") + word;
    require(settings.values.emplace(option.name, parse_value(option, values)).second, key,
            " is set twice");
  }
  for (const std::string& name : names)
    require(settings.has(name) || name == "gforce-omega", "the key ", name, " is missing");
  return settings;
}

Gas parse_gas(const std::string& text) {
  const std::size_t space = std::min(text.find(' '), text.size());
  const bool ideal = choose("eos", text.substr(0, space), {"ideal", "isothermal"}) == "ideal";
  const double value = std::get<double>(
      parse_value(number(ideal ? "gamma" : "the sound speed", {}, {}, ""), text.substr(space)));
  return ideal ? Gas(uct::IdealGas(value)) : Gas(uct::IsothermalGas(value));
}

std::string header(const State& state, int n) {
  const Index3 size = state.box(n).extents();
  return message("array ", array_names.at(n), ' ', size.i, ' ', size.j, ' ', size.k);
}

}  // namespace

ReplayCase parse_case(const std::string& text) {
  const Settings s = parse_lines(text);
  const Numbers& length = s.numbers("length");
  require(length.size() == s.numbers("cells").size() && length.size() <= 3,
          "cells and length need one to three numbers each, and as many of both");
  std::vector<uct::Index> cells;
  Vector3 upper;
  for (int axis = 0; axis < s.dimensions(); ++axis) {
    cells.push_back(static_cast<uct::Index>(s.numbers("cells")[axis]));
    upper[axis] = length[axis];
  }
  if (s.has("gforce-omega")) {
    warn_if_idle(*std::ranges::find(scheme_options(), "gforce-omega", &Option::name), {s},
                 "gforce_omega");
  }
  const auto weight = uct::GforceWeight::for_courant_number(uct::default_cfl(s.dimensions()));
  return {parse_gas(s.text("eos")),
          {s.text("reconstruction"), s.text("riemann"), s.text("emf"),
           s.value_or("gforce-omega", weight.omega()), uct::EntropyFix::off},
          stepper_named(s.text("stepper")),
          uct::Grid(cells, {}, upper),
          s["dt"],
          static_cast<std::int64_t>(s["steps"]),
          s.text("initial")};
}

void read_arrays(const std::string& text, const Gas& gas, const State& state) {
  std::istringstream in(text);
  // The primitive variables first pass through the arrays of the conserved ones.
  state.for_each_component([&](int n) {
    std::string found;
    std::string word;
    for (int words = 0; words < 5 && in >> word; ++words) found += (words == 0 ? "" : " ") + word;
    require(found == header(state, n), "expected '", header(state, n), "', not '", found, "'");
    const Option value = number(std::string("each value of ") + array_names.at(n), {}, {}, "");
    uct::for_each_index(state.box(n), [&](Index3 at) {
      require(bool(in >> word), "the array ", array_names.at(n), " ends before ", at);
      state[n](at) = std::get<double>(parse_value(value, word));
    });
  });
  std::string extra;
  require(!(in >> extra), "unexpected '", extra, "' after the last array");
  uct::for_each_index(state.grid.cell_box(), [&](Index3 at) {
    const uct::Conserved<double> w = state.conserved(at);
    std::visit(
        [&](const auto& eos) {
          uct::set_cell(state, eos, at, {w.rho, {w.mx, w.my, w.mz}, w.energy});
        },
        gas);
  });
}

void write_arrays(std::ostream& out, const Gas& gas, const State& state) {
  state.for_each_component([&](int n) {
    out << header(state, n) << '\n';
    uct::for_each_index(state.box(n), [&](Index3 at) {
      double value = state[n](at);
      if (n < uct::component::field(0)) {
        const auto w = std::visit([&](const auto& eos) { return state.primitive(eos, at); }, gas);
        value = std::array{w.rho, w.vx, w.vy, w.vz, w.p}.at(n);
      }
      out << to_text(value) << (at.i + 1 == state.box(n).upper.i ? '\n' : ' ');
    });
  });
}

}  // namespace run
