#include "criteria.hpp"

#include "inputs.hpp"
#include "options.hpp"
#include "run/simulation/inflows.hpp"
#include "run/simulation/measure.hpp"

namespace run::adaptive {
namespace {

/// In the order of `Criterion::Test`.
constexpr std::array test_names{"value-greater", "value-less", "adjacent-difference-greater",
                                "relative-gradient-greater"};

Patch sampled(const State& block, const Gas& gas, const uct::Box& cells, const std::string& name) {
  Patch patch(cells);
  sample(block, gas, named_quantity(name), patch.view());
  return patch;
}

/// The magnitude of the curl of a vector, by centred differences.
Patch curl_magnitude(const State& block, const Gas& gas, const uct::Box& cells,
                     const std::string& vector) {
  std::array<Patch, 3> parts;
  std::array<uct::View<double>, 3> v;
  for (int axis = 0; axis < 3; ++axis) {
    parts[axis] = sampled(block, gas, cells.grown(block.grid.active()), vector + "xyz"[axis]);
    v[axis] = parts[axis].view();
  }
  Patch patch(cells);
  uct::for_each_index(cells, [&, result = patch.view()](Index3 cell) {
    const auto slope = [&](int of, int along) {
      const Index3 step = block.grid.stagger(along);
      return (v[of](cell + step) - v[of](cell - step)) / (2 * block.grid.spacing()[along]);
    };
    result(cell) =
        std::hypot(slope(2, 1) - slope(1, 2), slope(0, 2) - slope(2, 0), slope(1, 0) - slope(0, 1));
  });
  return patch;
}

Patch values_of(const std::string& field, const State& block, const Gas& gas,
                const uct::Box& cells) {
  if (field == "vorticity") return curl_magnitude(block, gas, cells, "velocity-");
  if (field == "current") return curl_magnitude(block, gas, cells, "field-");
  return sampled(block, gas, cells, field);
}

bool passes(Criterion::Test test, const uct::View<double>& q, Index3 cell, double threshold) {
  using enum Criterion::Test;
  if (test == value_greater) return q(cell) > threshold;
  if (test == value_less) return q(cell) < threshold;
  double jump = 0;
  double slope_squared = 0;
  for (int axis = 0; axis < dimensions; ++axis) {
    const double below = q(cell - uct::unit(axis));
    const double above = q(cell + uct::unit(axis));
    jump = std::max({jump, std::abs(above - q(cell)), std::abs(q(cell) - below)});
    slope_squared += uct::square((above - below) / 2);
  }
  return test == adjacent_difference_greater ? jump > threshold
                                             : slope_squared > uct::square(threshold * q(cell));
}

/// The cells of a block that reach into a region.
uct::Box cells_in(const uct::Grid& grid, Vector3 lower, Vector3 upper) {
  uct::Box cells = grid.cell_box();
  for (int axis = 0; axis < dimensions; ++axis) {
    uct::Index& first = cells.lower[axis];
    uct::Index& end = cells.upper[axis];
    while (first < end && grid.face_position(axis, first + 1) <= lower[axis]) ++first;
    while (first < end && grid.face_position(axis, end - 1) >= upper[axis]) --end;
  }
  return cells;
}

}  // namespace

void Criterion::tag(const State& block, const Gas& gas, int level, double time,
                    const uct::View<char>& tags, char set) const {
  const uct::Box cells = cells_in(block.grid, lower, upper);
  if (cells.empty() || level >= max_level || time < start_time || time > end_time) return;
  if (test == Test::none) return uct::for_each_index(cells, [&](Index3 at) { tags(at) = set; });
  const double threshold = thresholds[std::min<std::size_t>(level, thresholds.size() - 1)];
  Patch values = values_of(field, block, gas, cells.grown(block.grid.active()));
  uct::for_each_index(cells, [&, q = values.view()](Index3 cell) {
    if (passes(test, q, cell, threshold)) tags(cell) = set;
  });
}

std::vector<std::string> indicator_names(const Settings& s) {
  std::vector<std::string> names;
  const std::string option = "amr.refinement-indicators";
  std::istringstream list(s.has(option) && s.text(option) != "none" ? s.text(option) : "");
  for (std::string name; std::getline(list, name, ',');) names.push_back(name);
  return names;
}

std::vector<Option> indicator_options(const std::string& name) {
  constexpr Option::Kind numbers = Option::Kind::numbers;
  std::vector<Option> options{
      choice("field-name",
             {"density", "pressure", "velocity-x", "velocity-y", "velocity-z", "field-x", "field-y",
              "field-z", "kinetic-energy", "magnetic-energy", "vorticity", "current"},
             "The quantity q that is tested"),
      {test_names[0], "Refine where q is above this, which may be given for each level", numbers},
      {test_names[1], "Or where q is below it", numbers},
      {test_names[2], "Or where q differs by more from a neighbour", numbers, {}, not_negative},
      {test_names[3], "Or where abs(grad q) dx/abs(q) is above it", numbers, {}, not_negative},
      {"in-box-lo", "The low corner of a region; with no test, all of it is refined", numbers},
      {"in-box-hi", "Its high corner", numbers},
      integer("max-level", {}, {1, 1000}, "Refine no further than this level"),
      number("start-time", {}, {}, "Refine only from this time"),
      number("end-time", {}, {}, "And until this time")};
  options[0].preset.reset();
  for (Option& option : options) option.name = message("amr.", name, '.', option.name);
  return options;
}

Criterion indicator_of(const std::string& name, const Settings& s, const Setup& setup) {
  const std::string prefix = "amr." + name + '.';
  const std::string shown = input_name(prefix);
  Criterion criterion;
  for (std::size_t n = 0; n < test_names.size(); ++n) {
    if (!s.has(prefix + test_names[n])) continue;
    require(criterion.thresholds.empty(), shown, input_name(test_names[n]),
            " is a second test: give each its own name in amr.refinement_indicators");
    require(s.has(prefix + "field-name"), shown, input_name(test_names[n]), " needs ", shown,
            "field_name");
    criterion = {s.text(prefix + "field-name"), static_cast<Criterion::Test>(n),
                 s.numbers(prefix + test_names[n])};
  }
  const bool has_region = s.has(prefix + "in-box-lo") || s.has(prefix + "in-box-hi");
  require(!criterion.field.empty() || (has_region && !s.has(prefix + "field-name")),
          "amr.refinement_indicators names ", input_name(name), ", which needs a test such as ",
          shown, "value_greater, or a region alone");
  for (int axis = 0; has_region && axis < dimensions; ++axis) {
    const auto corner = [&](const std::string& key) {
      require(s.has(prefix + key) && s.numbers(prefix + key).size() == dimensions, shown,
              input_name(key), " needs ", dimensions, " numbers");
      return s.numbers(prefix + key)[axis];
    };
    const double low = criterion.lower[axis] = corner("in-box-lo");
    const double high = criterion.upper[axis] = corner("in-box-hi");
    require(low < high, shown, "in_box_hi must be above in_box_lo along ", "xyz"[axis]);
    require(std::max(low, setup.lower[axis]) < std::min(high, setup.upper[axis]), shown,
            "in_box_lo and in_box_hi hold none of the box, whose ", "xyz"[axis], " runs from ",
            setup.lower[axis], " to ", setup.upper[axis]);
  }
  criterion.max_level = s.value_or(prefix + "max-level", criterion.max_level);
  criterion.start_time = s.value_or(prefix + "start-time", criterion.start_time);
  criterion.end_time = s.value_or(prefix + "end-time", criterion.end_time);
  require(criterion.start_time <= criterion.end_time, shown, "start_time is after its end_time");
  return criterion;
}

}  // namespace run::adaptive
