#include "run/output/plot.hpp"

#include <gd.h>
#include <gdfontl.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <iomanip>
#include <memory>

#include "problems/require.hpp"

namespace run {
namespace {

constexpr int black = 0x000000;
constexpr int white = 0xffffff;

/// Viridis (Smith & van der Walt, CC0), from nine even samples.
int colour_at(double place) {
  constexpr std::array knots{0x440154, 0x472d7b, 0x3b528b, 0x2c728e, 0x21918c,
                             0x28ae80, 0x5ec962, 0xaddc30, 0xfde725};
  const int knot = std::min(static_cast<int>(8 * place), 7);
  int colour = 0;
  for (const int shift : {0, 8, 16}) {
    const auto channel = [&](int n) { return static_cast<double>(knots[n] >> shift & 0xff); };
    colour |=
        static_cast<int>(std::lround(std::lerp(channel(knot), channel(knot + 1), 8 * place - knot)))
        << shift;
  }
  return colour;
}

struct Tick {
  double place;
  std::string label;
};

/// At most about `most`, at round values.
std::vector<Tick> ticks_of(const Scale& scale, int most) {
  if (scale.high <= scale.low) return {{0.5, message(scale.low)}};
  const bool decades = scale.logarithmic && scale.high >= 100 * scale.low;
  const double low = decades ? std::log10(scale.low) : scale.low;
  const double high = decades ? std::log10(scale.high) : scale.high;
  const double rough = std::max((high - low) / std::max(most, 2), decades ? 1.0 : 0.0);
  const double power = std::pow(10, std::floor(std::log10(rough)));
  const double step = power * (rough <= power       ? 1
                               : rough <= 2 * power ? 2
                               : rough <= 5 * power ? 5
                                                    : 10);
  const int digits =
      std::clamp(static_cast<int>(std::log10(std::max(-low, high) / power)) + 2, 4, 16);
  std::vector<Tick> ticks;
  for (int n = 0; n <= most + 2; ++n) {
    const double at = (std::ceil(low / step) + n) * step + 0.0;
    const double value = decades ? std::pow(10, at) : at;
    if (at <= high + 1e-9 * step)
      ticks.push_back({scale.place(value), message(std::setprecision(digits), value)});
  }
  return ticks;
}

/// Its origin is the lower left corner of the axes, and y is upwards.
class Canvas {
 public:
  Canvas(int width, int height, int left, int bottom)
      : image_(gdImageCreateTrueColor(width, height), gdImageDestroy),
        left_(left),
        bottom_(height - 1 - bottom) {
    if (!image_) throw std::bad_alloc();
    gdImageFilledRectangle(image_.get(), 0, 0, width, height, white);
  }

  void dot(int x, int y, int colour) {
    gdImageSetPixel(image_.get(), left_ + x, bottom_ - y, colour);
  }
  void line(int x0, int y0, int x1, int y1, int colour = black) {
    gdImageLine(image_.get(), left_ + x0, bottom_ - y0, left_ + x1, bottom_ - y1, colour);
  }
  void frame(int x, int width, int height) {
    gdImageRectangle(image_.get(), left_ + x - 1, bottom_ - height, left_ + x + width, bottom_ + 1,
                     black);
  }

  /// `anchor` is the share of the text that lies left of x.
  void text(int x, int y, const std::string& words, double anchor) {
    std::vector<unsigned char> bytes(words.c_str(), words.c_str() + words.size() + 1);
    gdImageString(image_.get(), gdFontGetLarge(),
                  left_ + x - static_cast<int>(anchor * width_of(words)),
                  bottom_ - y - gdFontGetLarge()->h / 2, bytes.data(), black);
  }
  static int width_of(const std::string& words) {
    return gdFontGetLarge()->w * static_cast<int>(words.size());
  }

  void save(const Path& path) const {
    int size = 0;
    const std::unique_ptr<void, void (*)(void*)> png(gdImagePngPtrEx(image_.get(), &size, 1),
                                                     gdFree);
    if (!png) throw std::runtime_error("cannot encode " + path.string());
    write_text(path, {static_cast<const char*>(png.get()), static_cast<std::size_t>(size)});
  }

 private:
  std::unique_ptr<gdImage, void (*)(gdImage*)> image_;
  int left_, bottom_;
};

int pixel(double place, int size) { return static_cast<int>(std::lround(place * (size - 1))); }

int widest(const std::vector<Tick>& ticks) {
  int width = 0;
  for (const Tick& tick : ticks) width = std::max(width, Canvas::width_of(tick.label));
  return width;
}

/// `side` is −1 for ticks to the left of x, and 1 for the right.
void draw_upright_ticks(Canvas& canvas, const std::vector<Tick>& ticks, int x, int side,
                        int height) {
  for (const auto& [place, label] : ticks) {
    canvas.line(x, pixel(place, height), x + 5 * side, pixel(place, height));
    canvas.text(x + 9 * side, pixel(place, height), label, side < 0 ? 1 : 0);
  }
}

}  // namespace

double Scale::place(double value) const {
  if (high <= low) return 0.5;
  const double within = std::clamp(value, low, high);
  return logarithmic ? std::log(within / low) / std::log(high / low)
                     : (within - low) / (high - low);
}

void write_plot(const Path& path, const Plot& plot) {
  const int bar_height = std::max(plot.height, 160);
  const std::vector<Tick> y_ticks = ticks_of(plot.y, plot.height / 60);
  const std::vector<Tick> bar_ticks =
      plot.colours ? ticks_of(*plot.colours, bar_height / 50) : std::vector<Tick>{};
  const int left = widest(y_ticks) + 40;
  const int bar = plot.width + 24;
  const int right =
      std::max(bar + (plot.colours ? 44 + widest(bar_ticks) : 0), Canvas::width_of(plot.title) + 8);
  Canvas canvas(left + right, bar_height + 90, left, 50);

  canvas.text(0, bar_height + 20, plot.title, 0);
  canvas.frame(0, plot.width, plot.height);
  for (const auto& [place, label] : ticks_of(plot.x, plot.width / 90)) {
    canvas.line(pixel(place, plot.width), -1, pixel(place, plot.width), -6);
    canvas.text(pixel(place, plot.width), -16, label, 0.5);
  }
  canvas.text(plot.width / 2, -36, plot.x.label, 0.5);
  draw_upright_ticks(canvas, y_ticks, -1, -1, plot.height);
  canvas.text(12 - left, plot.height / 2, plot.y.label, 0);

  if (plot.colours) {
    for (int n = 0; n < plot.width * plot.height; ++n)
      canvas.dot(n % plot.width, n / plot.width,
                 plot.places[n] < 0 ? white : colour_at(plot.places[n]));
    for (int y = 0; y < bar_height; ++y)
      canvas.line(bar, y, bar + 19, y, colour_at(y / (bar_height - 1.0)));
    canvas.frame(bar, 20, bar_height);
    draw_upright_ticks(canvas, bar_ticks, bar + 20, 1, bar_height);
  } else {
    for (int x = 1; x < plot.width; ++x)
      canvas.line(x - 1, pixel(plot.places[x - 1], plot.height), x,
                  pixel(plot.places[x], plot.height), colour_at(0.25));
  }
  canvas.save(path);
}

}  // namespace run
