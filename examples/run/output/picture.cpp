#include "run/output/picture.hpp"

#include <png.h>

#include "run/simulation/measure.hpp"
#include "run/system/ranks.hpp"

namespace run {
namespace {

constexpr int levels = 256;
constexpr double longest_side = 768;

/// Viridis (Smith & van der Walt, CC0), sampled at nine even steps.
std::vector<std::uint8_t> palette() {
  constexpr std::array<std::array<double, 3>, 9> knots{{{68, 1, 84},
                                                        {71, 45, 123},
                                                        {59, 82, 139},
                                                        {44, 114, 142},
                                                        {33, 145, 140},
                                                        {40, 174, 128},
                                                        {94, 201, 98},
                                                        {173, 220, 48},
                                                        {253, 231, 37}}};
  std::vector<std::uint8_t> colours;
  for (int level = 0; level < levels; ++level) {
    const double place = 8.0 * level / (levels - 1);
    const int knot = std::min(static_cast<int>(place), 7);
    for (int channel = 0; channel < 3; ++channel) {
      colours.push_back(static_cast<std::uint8_t>(
          std::lround(std::lerp(knots[knot][channel], knots[knot + 1][channel], place - knot))));
    }
  }
  return colours;
}

Index3 image_size(const uct::Grid& domain) {
  const double width = domain.domain_length(0);
  const double height = domain.dimensions() == 1 ? width / 2 : domain.domain_length(1);
  const auto pixels = [&](double side) {
    return std::max<uct::Index>(16, std::llround(longest_side * side / std::max(width, height)));
  };
  return {pixels(width), pixels(height), 1};
}

void write_png(const Path& path, Index3 size, const std::vector<std::uint8_t>& pixels) {
  png_image image{};
  image.version = PNG_IMAGE_VERSION;
  image.width = static_cast<png_uint_32>(size.i);
  image.height = static_cast<png_uint_32>(size.j);
  image.format = PNG_FORMAT_RGB_COLORMAP;
  image.colormap_entries = levels;
  write_atomically(path, [&](const Path& draft) {
    const auto bottom_up = static_cast<png_int_32>(-size.i);
    if (png_image_write_to_file(&image, draft.c_str(), 0, pixels.data(), bottom_up,
                                palette().data()) == 0) {
      throw std::runtime_error("cannot write " + path.string() + ": " + std::data(image.message));
    }
  });
}

}  // namespace

std::array<double, 2> write_picture(const Path& path, const Simulation& simulation) {
  const uct::Grid& block = simulation.state().grid;
  const Index3 cells = block.domain_cells();
  const Index3 size = image_size(block);
  const Quantity quantity = named_quantity(simulation.request().settings.text("picture"));
  const auto for_own_pixels = [&](const auto& visit) {
    uct::for_each_index({{}, size}, [&](Index3 pixel) {
      const Index3 global{(2 * pixel.i + 1) * cells.i / (2 * size.i),
                          (2 * pixel.j + 1) * cells.j / (2 * size.j), cells.k / 2};
      const Index3 cell = global - block.offset();
      if (block.cell_box().contains(cell))
        visit(pixel, quantity(cell_of(simulation.state(), simulation.request().setup.gas, cell)));
    });
  };

  std::array extremes{-uct::huge<double>, -uct::huge<double>};
  for_own_pixels([&](Index3 /*pixel*/, double value) {
    extremes = {std::max(extremes[0], -value), std::max(extremes[1], value)};
  });
  ranks::maximum(extremes);
  const double low = -extremes[0];
  const double high = extremes[1];

  std::vector<std::uint8_t> pixels(static_cast<std::size_t>(size.i * size.j));
  for_own_pixels([&](Index3 pixel, double value) {
    double level = high > low ? (value - low) / (high - low) : 0.5;
    if (block.dimensions() == 1)
      level = static_cast<double>(pixel.j) < (0.05 + 0.9 * level) * static_cast<double>(size.j)
                  ? 0.6
                  : 0;
    pixels[pixel.i + size.i * pixel.j] =
        static_cast<std::uint8_t>(std::lround(level * (levels - 1)));
  });
  ranks::maximum(pixels);
  if (ranks::leads()) write_png(path, size, pixels);
  return {low, high};
}

}  // namespace run
