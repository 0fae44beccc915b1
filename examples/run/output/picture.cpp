#include "run/output/picture.hpp"

#include <iomanip>

#include "run/output/plot.hpp"
#include "run/simulation/measure.hpp"
#include "run/system/ranks.hpp"

namespace run {
namespace {

constexpr double longest_side = 768;

constexpr double outside = -uct::huge<double>;

/// The plane that a picture shows, in true lengths: that of the first two axes, through the middle
/// of the third. A whole sphere shows its far side too.
class Plane {
 public:
  explicit Plane(const Request& request)
      : domain_(request.domain),
        geometry_(domain_.dimensions() > 1 ? domain_.geometry() : Geometry::cartesian) {
    const bool upright = request.setup.shear && request.setup.shear->plane == uct::ShearPlane::xz;
    const bool is_meridian =
        geometry_ == Geometry::spherical || geometry_ == Geometry::cylindrical_rz;
    x = {is_meridian                          ? "R"
         : geometry_ == Geometry::cylindrical ? "x"
                                              : axis_name(domain_.geometry(), 0),
         -outside, outside};
    y = {is_meridian || upright ? "z" : "y", -outside, outside};
    uct::for_each_index({{}, {2, domain_.cells().j + 1, 1}}, [&](Index3 corner) {
      const Vector3 r =
          to_cartesian(geometry_, {domain_.face_position(0, corner.i * domain_.cells().i),
                                   domain_.face_position(1, corner.j)});
      include(x, r.x);
      include(y, is_meridian ? r.z : r.y);
    });
    if (geometry_ == Geometry::spherical && domain_.dimensions() == 3 &&
        domain_.domain_length(2) > 2 * pi - 1e-6)
      x.low = -x.high;
  }

  /// The global cell at places from 0 to 1 along the two sides, if there is one.
  [[nodiscard]] std::optional<Index3> cell_at(double across, double up) const {
    Vector3 at{std::lerp(x.low, x.high, across), std::lerp(y.low, y.high, up)};
    const uct::Index planes = domain_.cells().k;
    const uct::Index k = geometry_ == Geometry::spherical && at.x < 0 ? 0 : planes / 2;
    if (geometry_ == Geometry::spherical) at = from_cartesian(geometry_, {at.x, 0, at.y});
    if (geometry_ == Geometry::cylindrical) {
      at = from_cartesian(geometry_, at);
      at.y += 2 * pi * std::ceil((domain_.domain_lower().y - at.y) / (2 * pi));
    }
    for (int axis = 0; axis < 2; ++axis) {
      if (at[axis] < domain_.face_position(axis, 0) ||
          at[axis] > domain_.face_position(axis, domain_.cells()[axis]))
        return {};
    }
    return Index3{domain_.cell_at(0, at.x), domain_.cell_at(1, at.y), k};
  }

  Scale x, y;

 private:
  static void include(Scale& scale, double value) {
    scale.low = std::min(scale.low, value);
    scale.high = std::max(scale.high, value);
  }

  const uct::Grid& domain_;
  Geometry geometry_;
};

/// One value for each pixel, from the rank that holds it.
Numbers sample(const Simulation& simulation, const Plane& plane, int width, int height) {
  const uct::Grid& block = simulation.state().grid;
  const Quantity quantity = named_quantity(simulation.request().settings.text("picture"));
  Numbers values;
  for (int j = 0; j < height; ++j) {
    for (int i = 0; i < width; ++i) {
      const std::optional<Index3> global = plane.cell_at((i + 0.5) / width, (j + 0.5) / height);
      const bool is_mine = global && block.cell_box().contains(*global - block.offset());
      values.push_back(is_mine
                           ? quantity(cell_of(simulation.state(), simulation.request().setup.gas,
                                              *global - block.offset()))
                           : outside);
    }
  }
  ranks::maximum(values);
  return values;
}

/// Where a quantity passes through zero, its logarithm would show only round-off.
constexpr double most_decades = 12;

}  // namespace

std::array<double, 2> write_picture(const Path& path, const Simulation& simulation) {
  const Request& request = simulation.request();
  const bool is_curve = request.domain.dimensions() == 1;
  const Plane plane(request);
  const double width = plane.x.high - plane.x.low;
  const double height = is_curve ? width / 2 : plane.y.high - plane.y.low;
  const auto pixels = [&](double side) {
    return std::max(16,
                    static_cast<int>(std::lround(longest_side * side / std::max(width, height))));
  };
  Numbers values = sample(simulation, plane, pixels(width), is_curve ? 1 : pixels(height));
  std::string name = request.settings.text("picture");
  const bool logarithmic = request.settings.text("picture-scale") == "log";
  bool is_signed = false;
  double least = -outside;
  double greatest = outside;
  for (double& value : values) {
    if (value == outside) continue;
    is_signed |= value < 0;
    if (logarithmic) value = std::abs(value);
    least = std::min(least, value);
    greatest = std::max(greatest, value);
  }
  if (logarithmic && is_signed) name = "|" + name + "|";
  const Scale scale{"",
                    logarithmic ? std::max(least, greatest * std::pow(10, -most_decades)) : least,
                    greatest, logarithmic};
  if (!ranks::leads()) return {scale.low, scale.high};

  for (double& value : values) value = value == outside ? -1 : scale.place(value);
  write_plot(path, {message(request.problem->name, ": ", name, " at t = ", std::setprecision(5),
                            simulation.record().time),
                    plane.x, is_curve ? scale : plane.y, pixels(width), pixels(height), values,
                    is_curve ? std::nullopt : std::optional(scale)});
  return {scale.low, scale.high};
}

}  // namespace run
