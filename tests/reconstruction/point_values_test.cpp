// The differences of fifth order, against exponentials, whose derivatives are known, and jumps.
#include <uct/stencil/corrections.hpp>

#include "support/points.hpp"

namespace test {
namespace {

using Samples = detail::Six<double>;

/// Of exp(x), at a spacing `h`, round x = 0.
Samples exponential(double h) {
  return Samples::of([=](int n) { return std::exp((n + 0.5) * h); });
}

template <int Radius>
Stencil<double, Radius> exponential_round(double h) {
  Stencil<double, Radius> q{};
  for (int n = -Radius; n <= Radius; ++n) q.values[Radius + n] = std::exp(n * h);
  return q;
}

/// The two-point difference of this multiple of exp(x) is its derivative.
double differenced(double h) { return h / 2 / std::sinh(h / 2); }

double order_of(const std::function<double(double)>& error) {
  return std::log2(std::abs(error(0.1) / error(0.05)));
}

}  // namespace

TEST_CASE("The differences of fifth order are of sixth order on smooth data") {
  using namespace detail;
  const std::vector<std::function<double(double)>> errors{
      [](double h) { return differenced(h) * field_at_centre(exponential(h)) - 1; },
      [](double h) { return field_at_face(differenced(h), exponential(h)) - 1; },
      [](double h) { return 1 + flux_correction(exponential(h)) - differenced(h); },
      [](double h) { return flux_from_cells(exponential(h)) - differenced(h); },
      [](double h) { return 1 + potential_correction(exponential_round<3>(h)) - differenced(h); },
      [](double h) {
        const double c = flux_correction(exponential(h));
        const auto on_face = [&](int n) { return c * std::exp((n + 0.5) * h); };
        return 1 + 2 * correction_at_edge(on_face) - square(differenced(h));
      }};
  for (const auto& error : errors) CHECK_THAT(order_of(error), near(6, 0.05));
}

TEMPLATE_TEST_CASE("Point values are interpolated at fifth order", "", Mp5, WenoZ) {
  const auto states = [](double h) {
    return typename TestType::OfPoints{}(exponential_round<2>(h));
  };
  CHECK_THAT(order_of([&](double h) { return states(h).plus - std::exp(h / 2); }), near(5, 0.2));
  CHECK_THAT(order_of([&](double h) { return states(h).minus - std::exp(-h / 2); }), near(5, 0.2));
}

TEST_CASE("A zigzag gets no correction of its flux") {
  CHECK(detail::flux_correction(Samples{{1, -1.2, 1.4, -1.5, 1.8, -2}}) == 0);
}

TEST_CASE("A wave of seven cells gets the whole correction of its flux, and so does a flat peak") {
  const double shift = GENERATE(range(0.0, 3.5, 0.1));
  const auto is_whole = [](const Samples& q) {
    const double whole = (19 * (q(-3) + q(2)) - 137 * (q(-2) + q(1)) + 118 * (q(-1) + q(0))) / 3840;
    return std::abs(detail::flux_correction(q) - whole) < 1e-12;
  };
  for (const double cells : {7.0, 12.0, 100.0})
    CHECK(is_whole(Samples::of([&](int n) { return std::sin(2 * pi * (n + shift) / cells); })));
  for (const double dip : {0.0, 4.0, 8.5, 12.0, 30.0})
    CHECK(is_whole(
        Samples::of([&](int n) { return square(n + shift) * (square(n + shift) - dip); })));
}

TEST_CASE("A jump of any size gets no correction") {
  const double size = GENERATE(0x1p-40, 1.0, -0x1p40);
  const int first = GENERATE(range(-2, 3));
  const Samples jump = Samples::of([&](int n) { return n >= first ? 1 + size : 1; });
  CHECK(detail::flux_correction(jump) == 0);
  CHECK(detail::field_at_centre(jump) == jump.mean());
}

}  // namespace test
