// Our HLLD is rearranged for speed. This compares it with the published scheme, on strong jumps.
#include <set>

#include "support/points.hpp"

namespace test {
namespace {

using Jump = FaceConserved<double>;

struct Region {
  double rho;
  Tangent<double> vt, bt;
  double energy;

  [[nodiscard]] Jump conserved(double vn) const { return {rho, rho * vn, rho * vt, energy, bt}; }
};

/// Miyoshi & Kusano (2005), equations 38 to 66. Also says which of the six states is on the face.
std::pair<Flux<double>, int> printed_hlld(const IdealGas& gas, const Problem& problem) {
  const auto& [l, r, bx] = problem;
  const auto [sl, sr] = DavisFan<double>::of(gas, problem);
  const double ml = (sl - l.vn) * l.rho;
  const double mr = (sr - r.vn) * r.rho;
  const double ptl = total_pressure(gas, l, bx);
  const double ptr = total_pressure(gas, r, bx);
  const double sm = (mr * r.vn - ml * l.vn - ptr + ptl) / (mr - ml);
  const double pt = (mr * ptl - ml * ptr + ml * mr * (r.vn - l.vn)) / (mr - ml);

  const auto star = [&](const FaceState<double>& w, double s) {
    const double denominator = w.rho * (s - w.vn) * (s - sm) - square(problem.bn);
    const Tangent<double> vt = w.vt - problem.bn * (sm - w.vn) / denominator * w.bt;
    const Tangent<double> bt = (w.rho * square(s - w.vn) - square(problem.bn)) / denominator * w.bt;
    const double work = pt * sm - total_pressure(gas, w, problem.bn) * w.vn +
                        problem.bn * ((w.vn - sm) * problem.bn + dot(w.vt, w.bt) - dot(vt, bt));
    const double energy = ((s - w.vn) * to_conserved(gas, w, problem.bn).energy + work) / (s - sm);
    return Region{w.rho * (s - w.vn) / (s - sm), vt, bt, energy};
  };
  const Region star_l = star(l, sl);
  const Region star_r = star(r, sr);

  const double root_l = std::sqrt(star_l.rho);
  const double root_r = std::sqrt(star_r.rho);
  const double sign = std::copysign(1.0, bx);
  const Tangent<double> vt =
      1 / (root_l + root_r) *
      (root_l * star_l.vt + root_r * star_r.vt + sign * (star_r.bt - star_l.bt));
  const Tangent<double> bt =
      1 / (root_l + root_r) *
      (root_l * star_r.bt + root_r * star_l.bt + root_l * root_r * sign * (star_r.vt - star_l.vt));
  const auto inner = [&](const Region& w, double signed_root) {
    return Region{w.rho, vt, bt, w.energy + signed_root * sign * (dot(w.vt, w.bt) - dot(vt, bt))};
  };

  const std::array speeds{sl, sm - std::abs(bx) / root_l, sm, sm + std::abs(bx) / root_r, sr};
  const std::array states{to_conserved(gas, l, bx),
                          star_l.conserved(sm),
                          inner(star_l, -root_l).conserved(sm),
                          inner(star_r, root_r).conserved(sm),
                          star_r.conserved(sm),
                          to_conserved(gas, r, bx)};
  Flux<double> flux = textbook_flux(gas, l, bx);
  int n = 0;
  for (; n < 5 && speeds[n] < 0; ++n) flux = flux + speeds[n] * (states[n + 1] - states[n]);
  return {flux, n};
}

}  // namespace

TEST_CASE("HLLD is the printed scheme in each of its six regions") {
  const IdealGas gas = ideal();
  std::set<int> regions;
  for_random_problems([&](Problem p) {
    for (int shift = 0; shift < 25; ++shift) {
      const double drift = shift == 0 ? -6 : 0.5;
      p.left.vn += drift;
      p.right.vn += drift;
      if (Hlld{}.attempt(gas, p, HlldFan<double>::of(gas, p)).fails) continue;
      const auto [expected, region] = printed_hlld(gas, p);
      regions.insert(region);
      CHECK(gap(solve(Hlld{}, gas, p).flux, expected) < 1e-11 * gap(expected, {}));
    }
  });
  CHECK(regions.size() == 6);
}

TEST_CASE("Isothermal HLLD has HLL's fluxes of mass and normal momentum") {  // Mignone (2007)
  const IsothermalGas gas(1.3);
  for_random_problems([&](const Problem& p) {
    const Flux<double> hlld = solve(Hlld{}, gas, p).flux;
    const Flux<double> hll = solve(Hll{}, gas, p).flux;
    CHECK_THAT(hlld.rho, near(hll.rho, 1e-13));
    CHECK_THAT(hlld.mn, near(hll.mn, 1e-13));
  });
}

}  // namespace test
