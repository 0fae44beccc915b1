#include "support/points.hpp"

namespace test {
namespace {

using Reconstructors =
    std::tuple<Constant, Linear<Minmod>, Linear<VanLeer>, Linear<>, Ppm, WenoZ, Mp5>;

template <class R, class Value>
Stencil<double, R::radius> stencil_of(const Value& value) {
  Stencil<double, R::radius> q{};
  for (int n = -R::radius; n <= R::radius; ++n) q.values[n + R::radius] = value(n);
  return q;
}

/// Suresh & Huynh (1997), equations 2.1 to 2.27, as printed.
double printed_mp5(double a, double b, double c, double d, double e) {
  const auto mm = [](std::initializer_list<double> x) {
    return std::min(x) > 0 ? std::min(x) : std::max(x) < 0 ? std::max(x) : 0;
  };
  const double original = (2 * a - 13 * b + 47 * c + 27 * d - 3 * e) / 60;
  if ((original - c) * (original - (c + mm({d - c, 4 * (c - b)}))) <= 0) return original;
  const double before = a - 2 * b + c;
  const double here = b - 2 * c + d;
  const double after = c - 2 * d + e;
  const double upper_limit = c + 4 * (c - b);
  const double median = (c + d) / 2 - mm({4 * here - after, 4 * after - here, here, after}) / 2;
  const double curved =
      c + (c - b) / 2 + 4.0 / 3 * mm({4 * here - before, 4 * before - here, here, before});
  const double least = std::max(std::min({c, d, median}), std::min({c, upper_limit, curved}));
  const double most = std::min(std::max({c, d, median}), std::max({c, upper_limit, curved}));
  return original + mm({least - original, most - original});
}

}  // namespace

TEMPLATE_LIST_TEST_CASE("Reconstructors", "", Reconstructors) {
  using R = TestType;
  const R reconstruct;
  Random random;
  const auto noise = [&](int /*n*/) { return random.signed_unit(); };

  SECTION("keep a constant exactly, and trap nothing") {
    for (const double value : {0.0, 0.1, -1e-200}) {
      EdgeValues<double> faces{};
      CHECK_FALSE(would_trap(
          [&] { faces = reconstruct(stencil_of<R>([&](int /*n*/) { return value; })); }));
      CHECK(gap(faces, {value, value}) == 0);
    }
  }
  SECTION("are mirror symmetric, odd and free of scale") {
    for (int trial = 0; trial < 200; ++trial) {
      const auto q = stencil_of<R>(noise);
      const auto [minus, plus] = reconstruct(q);
      CHECK(gap(reconstruct(stencil_of<R>([&](int n) { return q[-n]; })), {plus, minus}) == 0);
      for (const double s : {-1.0, 0x1p-80, 0x1p80}) {
        CHECK(gap(reconstruct(stencil_of<R>([&](int n) { return s * q[n]; })),
                  {s * minus, s * plus}) == 0);
      }
    }
  }
  SECTION("give each lane of a batch the scalar result") {
    for (int trial = 0; trial < 50; ++trial) {
      std::vector<Stencil<double, R::radius>> each;
      for (int lane = 0; lane < width<Lanes>; ++lane) {
        each.push_back(stencil_of<R>(
            [&](int n) { return lane % 2 == 0 ? random.decades(4) : 5 + n + noise(n) / 9; }));
      }
      const auto faces = reconstruct_positive(reconstruct, pack<Stencil<Lanes, R::radius>>(each));
      for (int lane = 0; lane < width<Lanes>; ++lane) {
        CHECK(gap(lane_of<EdgeValues<double>>(faces, lane),
                  reconstruct_positive(reconstruct, each[lane])) == 0);
      }
    }
  }
  SECTION("keep density positive over twelve decades") {
    for (int trial = 0; trial < 500; ++trial) {
      const auto faces = reconstruct_positive(
          reconstruct, stencil_of<R>([&](int /*n*/) { return random.decades(12); }));
      CHECK(std::min(faces.minus, faces.plus) > 0);
    }
  }
  SECTION("do not overshoot a step") {
    for (int step = -2; step <= 2; ++step) {
      const double own = step < 0 ? 1 : 0;
      CHECK(gap(reconstruct(stencil_of<R>([&](int n) { return n > step ? 1.0 : 0.0; })),
                {own, own}) < 1e-10);
    }
  }
  SECTION("reach their order on cell averages of exp x") {
    const auto error = [&](double h) {
      return std::abs(reconstruct(stencil_of<R>([&](int n) {
                        return std::exp(n * h) * std::sinh(h / 2) / (h / 2);
                      })).plus -
                      std::exp(h / 2));
    };
    const double order = std::same_as<R, Constant> ? 1
                         : R::radius == 1          ? 2
                         : std::same_as<R, Ppm>    ? 4
                                                   : 5;
    CHECK_THAT(std::log2(error(0.04) / error(0.02)), near(order, 0.15));
  }
}

TEST_CASE("MP5 is the printed scheme") {
  Random random;
  for (int trial = 0; trial < 2000; ++trial) {
    const double trend = trial % 3;
    const auto q = stencil_of<Mp5>(
        [&](int n) { return trend * n * (trial % 2 == 0 ? n : 1) + random.signed_unit(); });
    CHECK_THAT(Mp5{}(q).plus, near(printed_mp5(q[-2], q[-1], q[0], q[1], q[2]), 1e-14));
  }
}

TEST_CASE("Limiters give their textbook slopes") {
  CHECK(2 * Minmod{}.half_slope(1.0, 3.0) == 1);
  CHECK(2 * VanLeer{}.half_slope(1.0, 3.0) == 1.5);
  CHECK(2 * MonotonizedCentral{}.half_slope(1.0, 2.0) == 1.5);
  CHECK(2 * MonotonizedCentral{}.half_slope(-1.0, -9.0) == -2);
}

}  // namespace test
