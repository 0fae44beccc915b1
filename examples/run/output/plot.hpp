// Draws a map or a curve, with its axes, as a PNG.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "run/system/files.hpp"

namespace run {

struct Scale {
  std::string label;
  double low = 0, high = 1;
  bool logarithmic = false;

  /// 0 at `low` and below, and 1 at `high`.
  [[nodiscard]] double place(double value) const;
};

struct Plot {
  std::string title;
  Scale x, y;
  int width = 0, height = 0;  // of the part within the axes
  /// For a curve, the place on `y` of each column. For a map, the place on `colours` of each pixel,
  /// from the lower left. A negative one is left blank.
  std::vector<double> places;
  std::optional<Scale> colours;
};

void write_plot(const Path& path, const Plot& plot);

}  // namespace run
