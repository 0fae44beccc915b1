// The other builds of the same code: single precision, other widths and compile-time policies.
#include "support/grids.hpp"
#include "support/wide_lanes.hpp"

namespace test {
namespace {

/// HLL, except that it throws above a density of 5.
struct Fussy : Hll {
  template <EquationOfState Eos, Number T>
  Flux<T> flux(const Eos& eos, const RiemannProblem<T>& problem, const DavisFan<T>& fan) const {
    if (any(problem.left.rho > T(5))) throw std::domain_error("too dense");
    return Hll::flux(eos, problem, fan);
  }
};

}  // namespace

TEST_CASE(
    "The scalar build and the compile-time integrator are bitwise identical to the run-time one") {
  auto vectorised = integrator_for({"mp5", "hlld", "uct-gforce", 0.7});
  CTIntegrator<IdealGas, Mp5, Hlld, UctGforce, double, double> scalar(
      ideal(), {}, {.emf = {{GforceWeight(0.7)}}});
  static_assert(decltype(scalar)::required_ghosts == 3);
  const Fields<double> state = vectorised.make_fields(unit_box({11, 5, 4}));
  set_noise(state, ideal());
  const Fields<double> other = copy_of(state);
  vectorised.advance(state, 0, 0.03);
  scalar.advance(other, 0, 0.03);
  CHECK(difference(other, state) == 0);
}

TEST_CASE("Sixteen lanes are bitwise identical to the native width, for rows of any length") {
  const Index length = GENERATE(5, 16, 27, 44);
  const bool careful = GENERATE(false, true);
  CAPTURE(length, careful);
  const Options<double> options{.energy_correction = careful};
  auto native = integrator_for(standard(), options);
  CTIntegrator<IdealGas, Linear<>, Hlld, UctHlld, double, Wide<16>> wide(ideal(), options);
  const Fields<double> state = native.make_fields(unit_box({length, 3, 2}), 1);
  set_noise(state, ideal());
  const Fields<double> other = copy_of(state);
  CHECK(wide.step(other, 0, 0.002).stable_dt == native.step(state, 0, 0.002).stable_dt);
  CHECK(difference(other, state) == 0);
}

TEST_CASE("Single precision follows double, for densities and pressures from 1e-12 to 1e12") {
  const float factor = GENERATE(1.0F, 0x1p-20F, 0x1p20F);
  const auto check = [&](const Names& names) {
    CAPTURE(factor, names.reconstruction, names.riemann, names.emf);
    auto precise = integrator_for(names);
    Integrator<float> single(run::named_scheme<float>(ideal(), names));
    const Fields<double> expected = precise.make_fields(unit_box({19, 6}));
    const Fields<float> state = single.make_fields(expected.grid);
    const auto rescale = [&](float by) {
      state.for_each_component([&](int n) {
        for_each_index(state.box(n),
                       [&](Index3 at) { state[n](at) *= n >= component::field(0) ? by : by * by; });
      });
    };
    set_noise(expected, ideal());
    set_noise(state, ideal());
    rescale(factor);
    take_steps(precise, expected, 2, 0.005);
    CHECK_FALSE(would_trap([&] { take_steps(single, state, 2, 0.005); }));
    rescale(1 / factor);
    CHECK(difference(state, expected) < 5e-6);
  };
  for (const std::string& emf : run::names_of(run::Part::emf)) check(standard(emf));
  for (const std::string& solver : run::names_of(run::Part::riemann))
    check({"plm-mc", solver, "arithmetic"});
  for (const std::string& reconstruction : run::names_of(run::Part::reconstruction))
    check({reconstruction, "roe", "uct-hlld"});
}

TEST_CASE("Beyond that range, single precision refuses") {
  const double scale = GENERATE(0x1p-80, 0x1p80);
  Integrator<float> single(run::named_scheme<float>(ideal(), standard()));
  const Fields<float> state = single.make_fields(unit_box({8}));
  set_fluid(state, ideal(), [&](Vector3 /*r*/) { return Fluid{scale, {}, scale}; });
  CHECK_THROWS_WITH(single.step(state, 0, 0.01), says("single precision"));
}

TEST_CASE("A policy that throws on a worker thread is caught by the caller") {
  const Threads threads(3);
  CTIntegrator<IdealGas, Mp5, Fussy, UctGforce, double, double> integrator(ideal());
  const Fields<double> state = integrator.make_fields(unit_box({8, 48}));
  set_fluid(state, ideal(), [](Vector3 r) { return Fluid{1 + 9 * r.y}; });
  CHECK_THROWS_WITH(integrator.step(state, 0, 1e-3), says("too dense"));
}

}  // namespace test
