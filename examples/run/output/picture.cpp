#include "run/output/picture.hpp"

#include <iomanip>

#include "run/output/plot.hpp"
#include "run/simulation/measure.hpp"
#include "run/system/ranks.hpp"

namespace run {
namespace {

constexpr double longest_side = 768;

Scale axis_scale(const Request& request, int axis) {
  const bool upright =
      axis == 1 && request.setup.shear && request.setup.shear->plane == uct::ShearPlane::xz;
  const double low = request.domain.domain_lower()[axis];
  return {upright ? "z" : std::string(1, "xyz"[axis]), low,
          low + request.domain.domain_length(axis)};
}

/// One value for each pixel, from the rank that holds it.
Numbers sample(const Simulation& simulation, Index3 size) {
  const uct::Grid& block = simulation.state().grid;
  const Index3 cells = block.domain_cells();
  const Quantity quantity = named_quantity(simulation.request().settings.text("picture"));
  Numbers values(static_cast<std::size_t>(size.i * size.j), -uct::huge<double>);
  uct::for_each_index({{}, size}, [&](Index3 pixel) {
    const Index3 global{(2 * pixel.i + 1) * cells.i / (2 * size.i),
                        (2 * pixel.j + 1) * cells.j / (2 * size.j), cells.k / 2};
    const Index3 cell = global - block.offset();
    if (block.cell_box().contains(cell))
      values[pixel.i + size.i * pixel.j] =
          quantity(cell_of(simulation.state(), simulation.request().setup.gas, cell));
  });
  ranks::maximum(values);
  return values;
}

/// Where a quantity passes through zero, its logarithm would show only round-off.
constexpr double most_decades = 12;

}  // namespace

std::array<double, 2> write_picture(const Path& path, const Simulation& simulation) {
  const Request& request = simulation.request();
  const bool is_curve = request.domain.dimensions() == 1;
  const double width = request.domain.domain_length(0);
  const double height = is_curve ? width / 2 : request.domain.domain_length(1);
  const auto pixels = [&](double side) {
    return std::max(16,
                    static_cast<int>(std::lround(longest_side * side / std::max(width, height))));
  };
  Numbers values = sample(simulation, {pixels(width), is_curve ? 1 : pixels(height), 1});

  std::string name = request.settings.text("picture");
  const bool logarithmic = request.settings.text("picture-scale") == "log";
  if (logarithmic && std::ranges::min(values) < 0) {
    name = "|" + name + "|";
    for (double& value : values) value = std::abs(value);
  }
  const auto [least, greatest] = std::ranges::minmax(values);
  const Scale scale{"",
                    logarithmic ? std::max(least, greatest * std::pow(10, -most_decades)) : least,
                    greatest, logarithmic};
  if (!ranks::leads()) return {scale.low, scale.high};

  for (double& value : values) value = scale.place(value);
  write_plot(path,
             {message(request.problem->name, ": ", name, " at t = ", std::setprecision(5),
                      simulation.record().time),
              axis_scale(request, 0), is_curve ? scale : axis_scale(request, 1), pixels(width),
              pixels(height), values, is_curve ? std::nullopt : std::optional(scale)});
  return {scale.low, scale.high};
}

}  // namespace run
