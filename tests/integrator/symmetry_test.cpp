// A whole step must respect the symmetries of the equations.
#include "support/grids.hpp"

namespace test {
namespace {

/// The image of a cubic state in which axis a has become `to[a]`, reversed where `flip[a]`.
Fields<double> image_of(const State& state, std::array<int, 3> to, std::array<bool, 3> flip) {
  Fields<double> image = copy_of(state);
  state.for_each_component([&](int n) {
    int target = n;
    double sign = 1;
    for (int a = 0; a < 3; ++a) {
      if (n != component::momentum(a) && n != component::field(a)) continue;
      target = n - a + to[a];
      sign = flip[a] ? -1 : 1;
    }
    for_each_index(state.box(n), [&](Index3 at) {
      Index3 moved;
      for (int a = 0; a < 3; ++a)
        moved[to[a]] = flip[a] ? state.box(n).upper[a] - 1 - at[a] : at[a];
      image[target](moved) = sign * state[n](at);
    });
  });
  return image;
}

std::vector<std::string> all_emfs() { return run::names_of(run::Part::emf); }

}  // namespace

TEST_CASE("A step on mirrored or rotated data gives the mirrored or rotated result") {
  const std::string emf = GENERATE(from_range(all_emfs()));
  const int variant = GENERATE(0, 1, 2);
  CAPTURE(emf, variant);
  auto integrator = integrator_for({variant == 1 ? "mp5" : "plm-mc", "hlld", emf},
                                   {.stepper = variant == 2 ? Stepper::hancock : Stepper::rk2});
  const Fields<double> start = integrator.make_fields(unit_box({8, 8, 8}));
  set_noise(start, ideal());
  const Fields<double> end = copy_of(start);
  integrator.step(end, 0, 0.01);
  REQUIRE(difference(end, start) > 0.01);

  const auto error = [&](std::array<int, 3> to, std::array<bool, 3> flip) {
    const Fields<double> image = image_of(start, to, flip);
    integrator.step(image, 0, 0.01);
    return difference(image, image_of(end, to, flip));
  };
  CHECK(error({0, 1, 2}, {true, false, false}) == 0);
  CHECK(error({0, 1, 2}, {false, true, false}) == 0);
  CHECK(error({0, 1, 2}, {false, false, true}) == 0);
  CHECK(error({1, 2, 0}, {}) < 1e-13);
  CHECK(error({2, 0, 1}, {}) < 1e-13);
}

TEST_CASE("Orszag-Tang keeps its point symmetry bitwise", "[slow]") {
  const Names names =
      GENERATE(standard("arithmetic"), standard("ct-contact"), standard("ct-flux"),
               standard("uct-hll"), standard("uct-hlld"), standard("uct-gforce"),
               Names{"mp5", "roe", "uct-hlld-upwind"}, Names{"wenoz", "hllc", "uct-hllc"});
  CAPTURE(names.emf);
  auto integrator = integrator_for(names);
  const Fields<double> state = integrator.make_fields(unit_box({128, 128}));
  set_orszag_tang(state);
  Boundaries{}(state);
  const auto turned_over = [&] { return image_of(state, {0, 1, 2}, {true, true, false}); };
  const Fields<double> image = turned_over();
  state.for_each_component([&](int n) {
    for_each_index(state.box(n),
                   [&](Index3 at) { state[n](at) = (state[n](at) + image[n](at)) / 2; });
  });
  integrator.advance(state, 0, 1 / (2 * pi));  // t = 1 in the paper's box of 2π
  CHECK(difference(state, turned_over()) == 0);
}

TEST_CASE("A step in other units gives the same result in those units") {
  const auto check = [](const Names& names) {
    CAPTURE(names.reconstruction, names.riemann, names.emf);
    auto integrator = integrator_for(names);
    const Fields<double> start = integrator.make_fields(unit_box({9, 8}));
    set_noise(start, ideal());
    const auto rescale = [](const State& state, double factor) {
      state.for_each_component([&](int n) {
        for_each_index(state.box(n), [&](Index3 at) {
          state[n](at) *= n >= component::field(0) ? factor : factor * factor;
        });
      });
    };
    const Fields<double> plain = copy_of(start);
    integrator.advance(plain, 0, 0.05);
    for (const double factor : {0x1p-40, 0x1p40}) {
      const Fields<double> other = copy_of(start);
      rescale(other, factor);
      CHECK_FALSE(would_trap([&] { integrator.advance(other, 0, 0.05); }));
      rescale(other, 1 / factor);
      CHECK(difference(other, plain) == 0);
    }
  };
  for (const std::string& emf : all_emfs()) check(standard(emf));
  for (const std::string& solver : run::names_of(run::Part::riemann))
    check({"plm-mc", solver, "ct-contact"});
  for (const std::string& reconstruction : run::names_of(run::Part::reconstruction))
    check({reconstruction, "roe", "uct-hlld"});
}

TEST_CASE("Brio-Wu is the same along all six directions, with either sign of B") {
  const std::string solver = GENERATE(from_range(run::names_of(run::Part::riemann)));
  CAPTURE(solver);
  const IdealGas gas(2);
  constexpr Index cells = 32;
  const auto profile = [&](int axis, double direction, double sign) {
    std::vector<Index> shape{1, 1, 1};
    shape[axis] = cells;
    auto integrator = integrator_for({"plm-mc", solver, "uct-hlld"},
                                     {.boundary = Boundaries(Boundary::outflow)}, gas);
    const Fields<double> state = integrator.make_fields(unit_box(shape));
    const auto left = [&](Vector3 r) { return direction * (r[axis] - 0.5) < 0; };
    set_field(state, [&](Vector3 r) {
      Vector3 b;
      b[axis] = sign * direction * 0.75;
      b[next_axis(axis)] = left(r) ? sign : -sign;
      return b;
    });
    set_fluid(state, gas,
              [&](Vector3 r) { return left(r) ? Fluid{1, {}, 1} : Fluid{0.125, {}, 0.1}; });
    take_steps(integrator, state, 25, 0.004);
    std::array<FaceState<double>, cells> result{};
    for (Index i = 0; i < cells; ++i) {
      const auto w =
          face_state(state.primitive(gas, (direction > 0 ? i : cells - 1 - i) * unit(axis)), axis);
      result[i] = {w.rho, direction * w.vn, w.vt, w.p, sign * w.bt};
    }
    return result;
  };
  const auto along_x = profile(0, 1, 1);
  CHECK(along_x[cells / 2].vn > 0.3);
  for (int axis = 0; axis < 3; ++axis) {
    for (const double direction : {1, -1})
      CHECK(gap(profile(axis, direction, -1), along_x) < 1e-12);
  }
}

TEST_CASE("2D with three components is 3D that is uniform along z") {
  // Bz is moved by the solver in 2D and by the emf in 3D, so they agree if the emf reduces to it.
  // CT-Flux does so only at first order, since it reconstructs v × B rather than v and B.
  const std::map<std::string, std::string> solver_of{
      {"ct-contact", "hlld"},  {"uct-rusanov", "rusanov"},  {"uct-hll", "hll"},
      {"uct-hllc", "hllc"},    {"uct-hlld-upwind", "hlld"}, {"uct-hll-2004", "hll"},
      {"uct-hll-2007", "hll"}, {"uct-roe", "roe"},          {"uct-roe-face", "roe"}};
  const std::string emf = GENERATE(from_range(all_emfs()));
  CAPTURE(emf);
  auto integrator =
      integrator_for({"plm-mc", solver_of.contains(emf) ? solver_of.at(emf) : "hlld", emf});
  const Fields<double> flat = integrator.make_fields(unit_box({11, 9}));
  const Fields<double> deep = integrator.make_fields(unit_box({11, 9, 3}));
  set_noise(flat, ideal(), 0.1);
  deep.for_each_component([&](int n) {
    for_each_index(deep.box(n), [&](Index3 at) { deep[n](at) = flat[n](at.i, at.j); });
  });
  take_steps(integrator, flat, 4, 0.01);
  take_steps(integrator, deep, 4, 0.01);
  CHECK((difference(flat, deep) < 1e-13) == solver_of.contains(emf));
  CHECK(difference(flat, deep) < 0.05);
}

}  // namespace test
