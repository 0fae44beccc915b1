#include <complex>

#include "support/grids.hpp"

namespace test {
namespace {

const Shear keplerian{1, 1.5};

template <EquationOfState Eos>
ShearingBox<double> box_for(const Eos& eos, const Grid& grid, const Names& names = standard(),
                            int scalars = 0) {
  return {run::named_scheme(eos, names), grid, keplerian, {}, {}, scalars};
}

Grid centred_box(const std::vector<Index>& cells, Vector3 size) {
  return {cells, -0.5 * size, 0.5 * size};
}

void evolve(ShearingBox<double>& box, const State& state, double from, double to) {
  const auto steps = static_cast<int>(std::ceil((to - from) / box.stable_dt(state) * 1.05));
  for (int n = 0; n < steps; ++n)
    box.step(state, from + n * (to - from) / steps, (to - from) / steps);
}

/// The amplitudes of δρ, δv and δB of a shearing wave exp(i k(t)·x), for ρ = cs = 1.
using Amplitudes = std::array<std::complex<double>, 7>;

/// Linear theory (Johnson 2007, ApJ 660, 1375), integrated with classical RK4.
Amplitudes linear_theory(Amplitudes a, Vector3 k0, Vector3 b0, double end) {
  const std::complex<double> i(0, 1);
  const double shear = keplerian.rate();
  const auto rate = [&](const Amplitudes& u, double t) {
    const Vector3 k{k0.x + shear * k0.y * t, k0.y, k0.z};
    const Vector3 b{b0.x, b0.y - shear * b0.x * t, b0.z};
    const auto along = [&](Vector3 v, int first) {
      return v.x * u[first] + v.y * u[first + 1] + v.z * u[first + 2];
    };
    Amplitudes d{-i * along(k, 1)};
    for (int n = 0; n < 3; ++n) {
      d[1 + n] = -i * k[n] * (u[0] + along(b, 4)) + i * dot(k, b) * u[4 + n];
      d[4 + n] = i * dot(k, b) * u[1 + n] - i * b[n] * along(k, 1);
    }
    d[1] += 2.0 * u[2];
    d[2] += (shear - 2) * u[1];
    d[5] -= shear * u[4];
    return d;
  };
  const auto plus = [](Amplitudes u, double h, const Amplitudes& d) {
    for (std::size_t n = 0; n < u.size(); ++n) u[n] += h * d[n];
    return u;
  };
  const double h = end / 2000;
  for (int n = 0; n < 2000; ++n) {
    const Amplitudes first = rate(a, n * h);
    const Amplitudes second = rate(plus(a, h / 2, first), (n + 0.5) * h);
    const Amplitudes third = rate(plus(a, h / 2, second), (n + 0.5) * h);
    const Amplitudes fourth = rate(plus(a, h, third), (n + 1) * h);
    a = plus(plus(plus(plus(a, h / 6, first), h / 3, second), h / 3, third), h / 6, fourth);
  }
  return a;
}

}  // namespace

TEST_CASE("An epicycle keeps its frequency, amplitude and internal energy") {
  for_both_gases([](const auto& eos) {
    auto box = box_for(eos, centred_box({4, 4}, {1, 1}));
    const Fields<double> state = box.make_fields();
    set_fluid(state, eos, [](Vector3 /*r*/) { return Fluid{1, {0.1, 0, 0}, 1}; });
    // κ = Ω, so after 3⅛ periods vx = 0.1 cos κt and vy = −0.05 sin κt.
    take_steps(box, state, 2000, 6.25 * pi / 2000);
    CHECK(gap(state.primitive(eos, {0, 1}),
              {1, 0.1 * std::sqrt(0.5), -0.05 * std::sqrt(0.5), 0, 1, 0, 0, 0}) < 3e-5);
  });
}

TEST_CASE("The shear winds Bx into By, and leaves the internal energy unchanged") {
  auto box = box_for(ideal(), centred_box({6, 5, 4}, {1, 1, 1}));
  const Fields<double> state = box.make_fields();
  set_field(state, [](Vector3 /*r*/) { return Vector3{2, 0, 0}; });
  set_fluid(state, ideal(), [](Vector3 /*r*/) { return Fluid{1, {}, 0.01}; });
  take_steps(box, state, 50, 0.01);
  for (const Index i : {0, 3, 5})
    CHECK(gap(state.primitive(ideal(), {i, 1, 1}), {1, 0, 0, 0, 0.01, 2, -1.5, 0}) < 1e-12);
}

TEST_CASE("A magnetised shearing wave follows linear theory at second order", "[slow]") {
  const IsothermalGas gas(1);
  const Stepper stepper = GENERATE(Stepper::rk2, Stepper::hancock);
  const Vector3 k = 2 * pi * Vector3{-1, 1, 1};
  const Vector3 field{0.1, 0.2, 0.3};
  const double size = 1e-6;
  const double end = 0.8;  // the wave swings from leading to trailing
  const Amplitudes exact = linear_theory({1, 0.5, -0.3, 0.2, 0, 0, 0}, k, field, end);
  const auto error = [&](Index cells) {
    ShearingBox<double> box(run::named_scheme(gas, standard()),
                            centred_box({cells, cells, cells}, {1, 1, 1}), keplerian,
                            {.stepper = stepper});
    const Fields<double> state = box.make_fields();
    set_field(state, [&](Vector3 /*r*/) { return field; });
    set_fluid(state, gas, [&](Vector3 r) {
      const double wave = size * std::cos(dot(k, r));
      return Fluid{1 + wave, wave * Vector3{0.5, -0.3, 0.2}};
    });
    evolve(box, state, 0, end);
    double sum = 0;
    for_each_index(state.grid.cell_box(), [&](Index3 cell) {
      const auto w = state.primitive(gas, cell);
      const std::array found{w.rho - 1,     w.vx,           w.vy,
                             w.vz,          w.bx - field.x, w.by - (field.y - 1.5 * field.x * end),
                             w.bz - field.z};
      const std::complex<double> phase =
          std::polar(1.0, dot(k + Vector3{1.5 * k.y * end}, state.grid.cell_centre(cell)));
      for (std::size_t n = 0; n < found.size(); ++n)
        sum += std::abs(found[n] / size - (exact[n] * phase).real());
    });
    return sum / static_cast<double>(cells * cells * cells);
  };
  const double coarse = error(20);
  const double fine = error(40);
  CAPTURE(coarse, fine);
  CHECK(std::log2(coarse / fine) > 1.8);
}

TEST_CASE("A channel mode grows at 0.75 Omega") {
  const std::string emf = GENERATE("uct-hlld", "ct-contact");
  const IsothermalGas gas(1);
  auto box = box_for(gas, centred_box({2, 2, 64}, {1, 1, 1}), standard(emf));
  const Fields<double> state = box.make_fields();
  // The fastest mode has k vA = √15/4 Ω, vx = vy and Bx = −By = √(5/3) vx (Goodman & Xu 1994).
  const double size = 1e-6;
  set_field(state, [&](Vector3 r) {
    const double b = -size * std::sqrt(5.0 / 3) * std::cos(2 * pi * r.z);
    return Vector3{-b, b, std::sqrt(15.0) / 4 / (2 * pi)};
  });
  set_fluid(state, gas,
            [&](Vector3 r) { return Fluid{1, size * std::sin(2 * pi * r.z) * Vector3{1, 1, 0}}; });
  const double start = totals(state).kinetic_energy;
  evolve(box, state, 0, 4);
  CHECK_THAT(std::log(totals(state).kinetic_energy / start) / (2 * 4), near(0.75, 0.02 * 0.75));
}

TEST_CASE("A field loop crosses the shearing boundary with div B at round-off") {
  const IsothermalGas gas(1);
  auto box = box_for(gas, centred_box({48, 48}, {1, 1}));
  const Fields<double> state = box.make_fields();
  set_field_from_potential(state, [](Vector3 r) {
    return Vector3{0, 0, 1e-3 * std::max(0.2 - std::hypot(r.x - 0.25, r.y), 0.0)};
  });
  set_fluid(state, gas, [](Vector3 /*r*/) { return Fluid{1, {0.6, 0, 0}}; });
  const double start = totals(state).magnetic_energy;
  evolve(box, state, 0, 1);  // the epicycle carries it 0.6 sin 1 = 0.505 outwards, to x = −0.245

  double energy = 0;
  double moment = 0;
  for_each_index(state.grid.cell_box(), [&](Index3 cell) {
    const double here = square(state.centred_field(0, cell)) + square(state.centred_field(1, cell));
    energy += here;
    moment += here * state.grid.cell_centre(cell).x;
  });
  CHECK_THAT(moment / energy, near(-0.245, 0.01));
  CHECK(totals(state).magnetic_energy > start);
  CHECK(max_div_b(state) < 1e-13);
}

TEST_CASE("A rough box conserves mass, scalars and the flux through each plane, on any threads") {
  for_both_gases([](const auto& eos) {
    const auto run_on = [&](int count) {
      const Threads threads(count);
      auto box = box_for(eos, centred_box({10, 12, 6}, {1, 1, 1}), standard(), 1);
      Fields<double> state = box.make_fields();
      set_noise(state, eos);
      const auto sums = [&] {
        std::array<double, 8> all{};
        for_each_index(state.grid.cell_box(), [&](Index3 at) {
          all[at.k] += state.field[2](at);
          all[6] += state.density(at) - 1;  // less the mean, so that the sum itself rounds little
          all[7] += state.scalars[0](at) - 1;
        });
        return all;
      };
      const auto before = sums();
      evolve(box, state, 0.37, 0.8);
      CHECK(gap(sums(), before) < 1e-12);
      CHECK(max_div_b(state) < 1e-13);
      return state;
    };
    CHECK(difference(run_on(1), run_on(3)) == 0);
  });
}

TEST_CASE("Orbital advection moves many cells at once") {
  const IsothermalGas gas(1);
  const Grid grid = centred_box({150, 64, 4}, {1, 1, 1});
  const auto at_time = [&](double time) {
    Fields<double> state(grid, {0, false});
    const auto wave = [&](Vector3 r) { return std::sin(2 * pi * (r.y + 1.5 * r.x * time + r.z)); };
    // A is carried as a one-form: its y part feeds its x part.
    set_field_from_potential(
        state, [&](Vector3 r) { return 0.01 * wave(r) * Vector3{1 + 1.5 * time, 1, 2}; });
    set_fluid(state, gas, [&](Vector3 r) { return Fluid{1 + 0.1 * wave(r)}; });
    return state;
  };
  const Fields<double> moved = at_time(0);
  OrbitalAdvection<double> advect(keplerian);
  advect(at_time(0), moved, 1.9);  // up to 91 cells, more than once around
  CHECK(difference(moved, at_time(1.9)) < 0.01);
  CHECK(max_div_b(moved) < 1e-13);
}

TEST_CASE("The box's own terms are not taken for the user's") {
  const Options<double> options{.energy_correction = true,
                                .warn = [](const std::string& text) { FAIL(text); }};
  ShearingBox<double> box(run::named_scheme(ideal(), standard()), unit_box({6, 6}), keplerian,
                          options);
  const Fields<double> state = box.make_fields();
  set_noise(state, ideal());
  CHECK(box.advance(state, 0, 0.01).total() == 0);
}

TEST_CASE("A shearing box refuses grids that it cannot shift") {
  CHECK_THROWS_WITH(box_for(ideal(), unit_box({8})), says("2 or 3 dimensions"));
  CHECK_THROWS_WITH(box_for(ideal(), unit_box({8, 8}).block({{}, {8, 4, 1}})), says("cut along y"));
  CHECK_THROWS_WITH(box_for(ideal(), unit_box({8, 8}).block({{}, {4, 8, 1}})), says("swap_x_ends"));
}

TEST_CASE("In cold gas the rotation sets the time step, so an epicycle keeps its amplitude",
          "[slow]") {
  const Shear shear = GENERATE(Shear{1, 1.5}, Shear{-30, 0}, Shear{0.5, 1.9});
  const Stepper stepper = GENERATE(Stepper::rk2, Stepper::rk3, Stepper::hancock);
  CAPTURE(shear.omega, shear.q);
  const IsothermalGas gas(0.01);
  ShearingBox<double> box(run::named_scheme(gas, standard()), centred_box({2, 2}, {1, 1, 1}), shear,
                          {.stepper = stepper});
  const Fields<double> state = box.make_fields();
  set_fluid(state, gas, [](Vector3 /*r*/) { return Fluid{1, {1e-3, 0, 0}}; });
  box.advance(state, 0, 100 * 2 * pi / std::abs(shear.omega));
  // The equations of motion keep vx² + 2 vy²/(2 − q).
  const Vector3 v = totals(state).momentum;
  CHECK_THAT(std::sqrt(square(v.x) + 2 * square(v.y) / (2 - shear.q)), near(1e-3, 5e-5));
}

}  // namespace test
