// A new integrator accepts any state that an earlier one produced.
#include "support/grids.hpp"

namespace test {
namespace {

template <Precision To, Precision From>
Fields<To> converted(const StateView<From>& from) {
  Fields<To> to(from.grid, {from.ghosts(), !from.energy.empty()});
  from.for_each_component([&](int n) {
    for_each_index(from.box(n), [&](Index3 at) { to[n](at) = static_cast<To>(from[n](at)); });
  });
  return to;
}

}  // namespace

TEMPLATE_TEST_CASE("Round-off div B left after an outflow is accepted, and a monopole is not", "",
                   double, float) {
  const double strength = GENERATE(1e-3, 1.0);
  const auto fresh = [] {
    return Integrator<TestType>(run::named_scheme<TestType>(ideal(), standard()),
                                {.boundary = Boundaries(Boundary::outflow)});
  };
  const Fields<TestType> state = fresh().make_fields(Grid({48, 48}, {-0.5, -0.5}, {0.5, 0.5}));
  set_field_from_potential(state, [&](Vector3 r) {
    return Vector3{0, 0, strength * std::max(0.25 - std::hypot(r.x, r.y), 0.0)};
  });
  set_fluid(state, ideal(), [](Vector3 /*r*/) { return Fluid{1, {2, 1, 0}, 1}; });
  fresh().advance(state, 0, 1);
  if (strength < 1) REQUIRE(max_div_b(state) > Options<TestType>{}.divergence_tolerance);
  CHECK_NOTHROW(fresh().advance(state, 1, 1.01));

  state.field[0](20, 20) += static_cast<TestType>(1e4 * epsilon<TestType>);
  if (strength < 1) CHECK_THROWS_WITH(fresh().check(state, 1), says("div B"));
}

TEST_CASE("A state passes from single to double precision, and back") {
  const auto single = [] {
    return Integrator<float>(run::named_scheme<float>(ideal(), standard()));
  };
  const Fields<double> start(unit_box({32, 32}), {2});
  set_orszag_tang(start);
  const Fields<float> early = converted<float>(start);
  single().advance(early, 0, 0.2);

  const Fields<double> middle = converted<double>(early);
  REQUIRE(max_div_b(middle) > 1e-8);
  CHECK_NOTHROW(integrator_for(standard()).advance(middle, 0.2, 0.3));
  CHECK_NOTHROW(single().advance(converted<float>(middle), 0.3, 0.4));

  early.field[0](5, 5) += 0.125F;
  CHECK_THROWS_WITH(integrator_for(standard()).check(converted<double>(early)), says("div B"));
}

TEST_CASE("A pressure that a float cannot resolve is raised on conversion, and counted") {
  Integrator<float> single(run::named_scheme<float>(ideal(), standard()));
  const Fields<double> state(unit_box({64}), {2});
  set_fluid(state, ideal(),
            [](Vector3 r) { return Fluid{1, {1 + r.x / 3, 0, 0}, r.x < 0.5 ? 1e-12 : 1}; });
  REQUIRE_THROWS_AS(single.check(converted<float>(state)), UnphysicalState);
  const double before = totals(state).energy;
  const Repairs repairs = resolve_pressure_in_single(state);
  CHECK(repairs.pressure_repair == 32);
  CHECK_THAT(totals(state).energy - before, near(repairs.energy_added, 1e-15));
  CHECK(repairs.energy_added < 1e-6);
  CHECK_NOTHROW(single.check(converted<float>(state)));
}

}  // namespace test
