// Seeded states, and the symmetries of the MHD equations, for tests of point kernels.
#pragma once

#include <array>
#include <bit>
#include <cfenv>
#include <random>
#include <tuple>
#include <uct/uct.hpp>
#include <vector>

#include "support/catch.hpp"

namespace test {

using namespace uct;
using Problem = RiemannProblem<double>;
using Lanes = NativeLanes<double>;

using Solvers = std::tuple<Rusanov, Hll, Hllc, Hlld, Gforce, Roe, Lhlld>;
using UctEmfs = std::tuple<UctRusanov, UctHll, UctHllc, UctHlld, UctHlldUpwind, UctGforce>;
using Emfs =
    std::tuple<Arithmetic, CtContact, CtFlux, UctRusanov, UctHll, UctHllc, UctHlld, UctHlldUpwind,
               UctGforce, UctHll2004, UctHll2007, UctRoe<>, UctRoe<RoeCentring::face_velocities>>;

template <class T, class... Others>
constexpr bool is_one_of = (std::same_as<T, Others> || ...);

inline IdealGas ideal() { return IdealGas(5.0 / 3); }

template <class Check>
void for_both_gases(const Check& check) {
  SECTION("ideal gas") { check(ideal()); }
  SECTION("isothermal gas") { check(IsothermalGas(1)); }
}

class Random {
 public:
  explicit Random(unsigned seed = 1) : engine_(seed) {}

  double between(double low, double high) {
    return low + (high - low) * static_cast<double>(engine_() >> 11) * 0x1p-53;
  }
  double signed_unit() { return between(-1, 1); }
  double decades(double count) { return std::pow(10, between(-count / 2, count / 2)); }
  Tangent<double> tangent() { return {signed_unit(), signed_unit()}; }
  FaceState<double> state() {
    return {decades(1), 2 * signed_unit(), tangent(), decades(1), tangent()};
  }

  /// One in four has no normal field, which several schemes treat apart.
  Problem problem() { return {state(), state(), engine_() % 4 == 0 ? 0 : 2 * signed_unit()}; }

 private:
  std::mt19937_64 engine_;
};

template <class Check>
void for_random_problems(const Check& check, int count = 200) {
  Random random;
  for (int n = 0; n < count; ++n) {
    CAPTURE(n);
    check(random.problem());
  }
}

template <class Record>
auto numbers(const Record& record) {
  return std::bit_cast<std::array<double, sizeof(Record) / sizeof(double)>>(record);
}

/// The largest difference between two records. NaN counts as infinite.
template <class Record>
double gap(const Record& a, const Record& b) {
  double largest = 0;
  for (std::size_t n = 0; n < numbers(a).size(); ++n) {
    const double difference = std::abs(numbers(a)[n] - numbers(b)[n]);
    largest = std::isnan(difference) ? INFINITY : std::max(largest, difference);
  }
  return largest;
}

/// The batch record whose lanes are the given scalar records.
template <class Wide, class Record>
Wide pack(const std::vector<Record>& records) {
  std::array<double, sizeof(Wide) / sizeof(double)> values{};
  for (std::size_t n = 0; n < values.size(); ++n)
    values[n] = numbers(records[n % width<Lanes>])[n / width<Lanes>];
  return std::bit_cast<Wide>(values);
}

template <class Record, class Wide>
Record lane_of(const Wide& wide, int lane) {
  std::array<double, sizeof(Record) / sizeof(double)> values{};
  for (std::size_t n = 0; n < values.size(); ++n)
    values[n] = numbers(wide)[n * width<Lanes> + lane];
  return std::bit_cast<Record>(values);
}

template <class Change>
Problem on_both_sides(const Problem& p, double bn, const Change& change) {
  return {change(p.left), change(p.right), bn};
}

/// Reflected in the face.
inline Problem mirrored(const Problem& p) {
  return on_both_sides({p.right, p.left, p.bn}, -p.bn, [](FaceState<double> w) {
    w.vn = -w.vn;
    return w;
  });
}

inline Tangent<double> turned(Tangent<double> t, double angle) {
  return {t.t1 * std::cos(angle) - t.t2 * std::sin(angle),
          t.t1 * std::sin(angle) + t.t2 * std::cos(angle)};
}

/// ρ and p times `factor` squared, and B times `factor`.
inline Problem scaled(const Problem& p, double factor) {
  return on_both_sides(p, factor * p.bn, [&](const FaceState<double>& w) {
    return FaceState<double>{factor * factor * w.rho, w.vn, w.vt, factor * factor * w.p,
                             factor * w.bt};
  });
}

/// The degenerate cases of MHD, for γ = 5/3 or cs = 1.
inline std::vector<Problem> degenerate_problems() {
  std::vector<Problem> all;
  for (const double bn : {0.0, 1e-200, 1e-9, 1.0, -1.0, 2.0}) {  // at ±1, all three speeds coincide
    for (const double bt : {0.0, 1e-200, 1e-9, 1.0}) {
      for (const double vn : {0.0, 1.0, -2.0}) {
        const FaceState<double> w{1, vn, {}, 0.6, {bt, 0}};
        all.push_back({w, w, bn});
        all.push_back({w, {1, vn, {0.1, 0}, 0.6, {-bt, 0}}, bn});
        all.push_back({w, {0.5, -vn, {}, 0.3, {0, bt}}, bn});
      }
    }
  }
  return all;
}

/// Whether `compute` raises a floating-point exception that a caller might trap.
template <class Compute>
bool would_trap(const Compute& compute) {
  std::feclearexcept(FE_ALL_EXCEPT);
  compute();
  return std::fetestexcept(FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW) != 0;
}

/// The 1D flux written out afresh from the equations, in the order of uct::Flux.
template <class Eos>
Flux<double> textbook_flux(const Eos& /*eos*/, const FaceState<double>& w, double bx) {
  const auto [rho, u, vw, stored_p, bt] = w;
  const double p = Eos::has_energy ? stored_p : rho;
  const double magnetic = (bx * bx + bt.t1 * bt.t1 + bt.t2 * bt.t2) / 2;
  const double enthalpy =
      2.5 * p + rho * (u * u + vw.t1 * vw.t1 + vw.t2 * vw.t2) / 2 + 2 * magnetic;
  return {rho * u,
          rho * u * u + p + magnetic - bx * bx,
          {rho * u * vw.t1 - bx * bt.t1, rho * u * vw.t2 - bx * bt.t2},
          Eos::has_energy ? enthalpy * u - bx * (u * bx + vw.t1 * bt.t1 + vw.t2 * bt.t2) : 0,
          {u * bt.t1 - vw.t1 * bx, u * bt.t2 - vw.t2 * bx}};
}

}  // namespace test
