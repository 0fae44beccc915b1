#include "support/points.hpp"

namespace test {

TEMPLATE_LIST_TEST_CASE("Riemann solvers", "", Solvers) {
  for_both_gases([](const auto& eos) {
    const auto flux = [&](const auto& problem) { return solve(TestType{}, eos, problem).flux; };

    SECTION("are consistent") {
      for_random_problems([&](const Problem& p) {
        CHECK(gap(flux(Problem{p.left, p.left, p.bn}), textbook_flux(eos, p.left, p.bn)) < 1e-12);
      });
    }
    SECTION("are bitwise mirror symmetric") {
      for_random_problems([&](const Problem& p) {
        Flux<double> expected = -1.0 * flux(p);
        expected.mn = -expected.mn;
        CHECK(gap(flux(mirrored(p)), expected) == 0);
      });
    }
    SECTION("turn with the problem about the normal") {
      for_random_problems([&](const Problem& p) {
        const double angle = 1.1;
        const Flux<double> f = flux(p);
        const Problem rotated = on_both_sides(p, p.bn, [&](const FaceState<double>& w) {
          return FaceState<double>{w.rho, w.vn, turned(w.vt, angle), w.p, turned(w.bt, angle)};
        });
        CHECK(gap(flux(rotated),
                  {f.rho, f.mn, turned(f.mt, angle), f.energy, turned(f.bt, angle)}) < 1e-11);
      });
    }
    SECTION("do not depend on units, or on the sign of B") {
      for_random_problems([&](const Problem& p) {
        for (const double factor : {-1.0, 0x1p-40, 0x1p40}) {
          Flux<double> expected = factor * factor * flux(p);
          expected.bt = factor * flux(p).bt;
          CHECK(gap(flux(scaled(p, factor)), expected) == 0);
        }
      });
    }
    SECTION("take the upwind flux in supersonic flow, unless they are centred") {
      for_random_problems([&](Problem p) {
        p.left.vn += 20;
        p.right.vn += 20;
        const double error = gap(flux(p), textbook_flux(eos, p.left, p.bn));
        CHECK((error < 1e-9) == !is_one_of<TestType, Rusanov, Gforce>);
      });
    }
    SECTION("give each lane of a batch the scalar result") {
      Random random;
      const std::vector<Problem> special = degenerate_problems();
      for (const Problem& first : special) {
        std::vector<Problem> each{first};
        while (each.size() < width<Lanes>) each.push_back(random.problem());
        const Flux<Lanes> wide = flux(pack<RiemannProblem<Lanes>>(each));
        for (int lane = 0; lane < width<Lanes>; ++lane)
          CHECK(gap(lane_of<Flux<double>>(wide, lane), flux(each[lane])) == 0);
      }
    }
    SECTION("trap nothing where waves coincide") {
      for (const Problem& p : degenerate_problems()) {
        CAPTURE(p.bn, p.left.bt.t1, p.left.vn, p.right.rho);
        Flux<double> f{};
        CHECK_FALSE(would_trap([&] { f = flux(p); }));
        CHECK(gap(f, {}) < 100);
        if (gap(p.left, p.right) == 0) CHECK(gap(f, textbook_flux(eos, p.left, p.bn)) < 1e-12);
      }
    }
    SECTION("stay finite over twelve decades of density, pressure and beta") {
      Random random;
      const auto state = [&] {
        const double p = random.decades(12);
        const double rho = random.decades(12);
        const double speed = std::sqrt(p / rho) * random.decades(4);
        return FaceState<double>{rho, speed * random.signed_unit(), speed * random.tangent(), p,
                                 std::sqrt(p * random.decades(12)) * random.tangent()};
      };
      int failures = 0;
      for (int n = 0; n < 5000; ++n) {
        const Problem p{state(), state(), random.decades(12)};
        failures +=
            would_trap([&] { failures += std::isfinite(gap(flux(p), {})) ? 0 : 1; }) ? 1 : 0;
      }
      CHECK(failures == 0);
    }
    SECTION("stay near the physical flux as the Alfven and fast speeds merge") {
      Random random;
      for (const double by : {0.0, 1e-9, 1e-6, 1e-4, 1e-3}) {
        for (const double jump : {1e-6, 1e-5, 1e-4, 1e-3, 1e-2}) {
          for (int trial = 0; trial < 20; ++trial) {
            const FaceState<double> left{1, 0, {}, 0.1, {by, 0}};
            auto right = numbers(left);
            for (double& value : right) value += jump * random.signed_unit();
            CHECK(gap(flux(Problem{left, std::bit_cast<FaceState<double>>(right), 2}),
                      textbook_flux(eos, left, 2)) < 10 * jump);
          }
        }
      }
    }
    SECTION("hold a rotational discontinuity only if they resolve it") {
      const Tangent<double> before{1, 0};
      const Tangent<double> after = turned(before, 1.7);
      const Problem p{{1, 1, before, 1, before}, {1, 1, after, 1, after}, 1};
      CHECK((gap(flux(p), textbook_flux(eos, p.left, 1)) < 1e-14) ==
            is_one_of<TestType, Hlld, Roe, Lhlld>);
    }
  });
}

TEMPLATE_LIST_TEST_CASE("Solvers that resolve the contact hold it exactly", "", Solvers) {
  constexpr bool resolves = is_one_of<TestType, Hllc, Hlld, Roe, Lhlld>;
  for (const double vn : {0.0, 0.3}) {
    const Problem contact{
        {1, vn, {0.2, 0.1}, 1, {0.5, 0.3}}, {0.2, vn, {0.2, 0.1}, 1, {0.5, 0.3}}, 0.7};
    const Problem tangential{
        {1, vn, {0.2, 0.1}, 1, {1, 0}}, {0.2, vn, {-1, 0.5}, 1.375, {0, 0.5}}, 0};
    for (const Problem& p : {contact, tangential}) {
      CHECK((gap(solve(TestType{}, ideal(), p).flux, textbook_flux(ideal(), p.left, p.bn)) <
             1e-14) == resolves);
    }
  }
}

TEMPLATE_TEST_CASE("The inner states survive a weak normal field", "", Hlld, Roe, Lhlld) {
  const Problem p{{1, -5e-4, {0, 0}, 1, {1, 0}}, {1, -5e-4, {1, -1}, 1, {0, 1}}, 1e-3};
  CHECK(gap(solve(TestType{}, ideal(), p).flux, textbook_flux(ideal(), p.left, p.bn)) < 1e-14);
}

TEST_CASE("Policies refuse invalid parameters") {
  for (const double gamma : {1.0, 0.5, std::nan("")})
    CHECK_THROWS_WITH(IdealGas(gamma), says("gamma above 1"));
  CHECK_THROWS_WITH(IsothermalGas(0), says("sound speed"));
  CHECK_THROWS_WITH(GforceWeight(1.5), says("[0, 1]"));
}

static_assert(!EquationOfState<Hlld> && !Reconstructor<Minmod> && !SlopeLimiter<Mp5> &&
              !Number<int>);
static_assert(!EmfAverager<Uct<Hll>, IdealGas>);  // it has a fan, but no coefficients
static_assert(!RiemannSolver<UctHlld, IdealGas> && !EmfAverager<Hlld, IdealGas> &&
              !UctRule<Linear<>>);

}  // namespace test
