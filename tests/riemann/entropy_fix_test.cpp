#include "support/grids.hpp"

namespace test {
namespace {

/// A standing shock of a gas with unit sound speed ahead of it, from the jump conditions.
template <class Eos>
Problem standing_shock(const Eos& /*eos*/, double mach, double bn) {
  const double m2 = mach * mach;
  const double compression = Eos::has_energy ? 4 * m2 / (m2 + 3) : m2;
  const double ahead = Eos::has_energy ? 0.6 : 1;
  return {{1, mach, {}, ahead, {}},
          {compression, mach / compression, {}, ahead + m2 * (1 - 1 / compression), {}},
          bn};
}

Problem exchanged(const Problem& p) { return {p.right, p.left, p.bn}; }

}  // namespace

TEST_CASE("Roe holds a shock of any strength still, and an expansion shock only without its fix") {
  const double mach = GENERATE(1.0001, 1.003, 1.03, 1.06, 2.0);
  const double bn = GENERATE(0.0, 10.0);  // a fast wave, or a slow one in a strong field
  CAPTURE(mach, bn);
  for_both_gases([&](const auto& eos) {
    for (const Problem& shock :
         {standing_shock(eos, mach, bn), mirrored(standing_shock(eos, mach, bn))}) {
      const Flux<double> steady = textbook_flux(eos, shock.left, shock.bn);
      CHECK(gap(solve(Roe{}, eos, shock).flux, steady) < 1e-12);
      CHECK(gap(solve(Roe{{EntropyFix::off}}, eos, exchanged(shock)).flux, steady) < 1e-12);
      // The exact fan passes more mass, by about (M − 1)²/2 for a weak one.
      const double extra = std::abs(solve(Roe{}, eos, exchanged(shock)).flux.rho) - mach;
      CHECK(extra > square(mach - 1) / 8);
    }
  });
}

TEST_CASE("UCT-Roe's dissipation is that of Roe's whole flux, also where waves coincide") {
  const EntropyFix fix = GENERATE(EntropyFix::on, EntropyFix::off);
  for_both_gases([&](const auto& eos) {
    const auto check = [&](const Problem& p) {
      const double mean = (induction_flux(p.left, p.bn).t1 + induction_flux(p.right, p.bn).t1) / 2;
      const UctRoe<> emf{fix};
      CHECK_THAT(emf.dissipation(eos, p, UctRoe<>::EdgeFan<double>::of(eos, p)),
                 near(mean - solve(Roe{{fix}}, eos, p).flux.bt.t1, 1e-12));
    };
    for_random_problems([&](Problem p) {
      check(p);
      // With no transverse field on average, and then with the sound speed of an Alfvén wave.
      p.right = {p.left.rho, p.right.vn, p.right.vt, p.left.p, -1 * p.left.bt};
      check(p);
      p.left.bt = p.right.bt = {};
      p.right.vn = p.left.vn + 1e-9;
      p.right.vt = p.left.vt + Tangent<double>{1e-9, 2e-9};
      p.bn = std::sqrt(eos.bulk_modulus(p.left.rho, p.left.p));
      check(p);
    });
  });
}

TEST_CASE("A strong expansion shock passes markedly more mass") {
  for (const double bn : {0.0, 10.0})
    CHECK(solve(Roe{}, ideal(), exchanged(standing_shock(ideal(), 2, bn))).flux.rho > 1.05 * 2);
}

TEST_CASE("A weak expansion shock opens into a fan", "[slow]") {
  const double mach = GENERATE(1.03, 1.06);
  const int axis = GENERATE(0, 1);
  const std::string emf = axis == 0 ? "uct-hlld" : "uct-roe";
  for_both_gases([&](const auto& eos) {
    const Problem p = exchanged(standing_shock(eos, mach, 0));
    const auto steepest = [&](EntropyFix fix) {
      auto integrator = integrator_for({"plm-mc", "roe", emf, 0.5, fix},
                                       {.boundary = Boundaries(Boundary::outflow)}, eos);
      const Fields<double> state = integrator.make_fields(
          unit_box(axis == 0 ? std::vector<Index>{400} : std::vector<Index>{1, 400}));
      set_fluid(state, eos, [&](Vector3 r) {
        const FaceState<double>& w = r[axis] < 0.5 ? p.left : p.right;
        Fluid fluid{w.rho, {}, w.p};
        fluid.velocity[axis] = w.vn;
        return fluid;
      });
      integrator.advance(state, 0, 0.5);
      double most = 0;
      for (Index n = 1; n < 400; ++n)
        most =
            std::max(most, gap(state.density(n * unit(axis)), state.density((n - 1) * unit(axis))));
      return most / (p.left.rho - p.right.rho);
    };
    // The exact fan is 400 (M − 1) cells wide.
    CHECK(steepest(EntropyFix::on) < 2 / (400 * (mach - 1)));
    CHECK(steepest(EntropyFix::off) > 0.99);
  });
}

TEST_CASE("UCT-Roe has the fix too, and can do without it") {
  // A standing fast shock across a field, as in a gas of γ = 2 with no pressure of its own.
  const double compression = 1.1;
  const double speed = std::sqrt(2 * compression / (3 - compression) + 1e-12);
  const auto drift = [&](EntropyFix fix) {
    auto integrator =
        integrator_for({"constant", "roe", "uct-roe", 0.5, fix},
                       {.boundary = Boundaries({Boundary::outflow}, {})}, IdealGas(2));
    const Fields<double> state = integrator.make_fields(unit_box({8, 1}));
    const auto rho = [&](Vector3 r) { return r.x < 0.5 ? compression : 1; };
    set_field(state, [&](Vector3 r) { return Vector3{0, rho(r), 0}; });
    set_fluid(state, IdealGas(2), [&](Vector3 r) {
      const double pressure = speed * speed * (1 - 1 / rho(r)) + (1 - square(rho(r))) / 2;
      return Fluid{rho(r), {speed / rho(r), 0, 0}, pressure + 0.5e-12};
    });
    const Fluxes<double> fluxes(state);
    Boundaries({Boundary::outflow}, {})(state);
    integrator.compute_fluxes(state, fluxes);
    return gap(fluxes.edge[2](4, 0), -speed);
  };
  CHECK(drift(EntropyFix::on) > 1e-3);
  CHECK(drift(EntropyFix::off) < 1e-10);
}

}  // namespace test
