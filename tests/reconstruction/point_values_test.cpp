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
      [](double h) { return differenced(h) * field_at_face(exponential_round<2>(h)) - 1; },
      [](double h) { return 1 + flux_correction(exponential(h)) - differenced(h); },
      [](double h) { return flux_from_cells(exponential(h)) - differenced(h); },
      [](double h) { return 1 + potential_correction(exponential_round<3>(h)) - differenced(h); },
      [](double h) { return emf_for_correction(exponential(h)) - (1 + differenced(h)) / 2; }};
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

TEST_CASE("A jump of any size gets no correction") {
  const double size = GENERATE(0x1p-40, 1.0, -0x1p40);
  const int first = GENERATE(range(-2, 3));
  const Samples jump = Samples::of([&](int n) { return n >= first ? 1 + size : 1; });
  CHECK(detail::flux_correction(jump) == 0);
  CHECK(detail::field_at_centre(jump) == jump.mean());
}

}  // namespace test
