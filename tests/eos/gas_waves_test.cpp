// A user's polytrope and stiffened gas, against exact waves and exact Riemann solutions.
#include "support/domains.hpp"
#include "support/host.hpp"
#include "support/ways_in.hpp"

namespace test {
namespace {

std::vector<std::string> names_without_roe(run::Part part) {
  std::vector<std::string> names = run::names_of(part);
  std::erase_if(names, [](const std::string& name) { return name.find("roe") != name.npos; });
  return names;
}

/// On an isentrope of either gas, p + stiffness goes as the density to the power `index`.
struct PowerLaw {
  AnyGas gas;
  double index, stiffness;

  [[nodiscard]] double sound_speed(const Fluid& w) const {
    return std::sqrt(index * (w.pressure + stiffness) / w.density);
  }

  /// The density behind a shock or a rarefaction that takes the gas `w` to the pressure `p`.
  [[nodiscard]] double density_behind(const Fluid& w, double p) const {
    const double ratio = (p + stiffness) / (w.pressure + stiffness);
    const double m = (index - 1) / (index + 1);
    return w.density * (ratio > 1 && has_energy(gas) ? (ratio + m) / (m * ratio + 1)
                                                     : std::pow(ratio, 1 / index));
  }

  /// The speed that this wave gives the gas, in the direction in which it travels.
  [[nodiscard]] double kick(const Fluid& w, double p) const {
    const double rho = density_behind(w, p);
    if (p > w.pressure) return std::sqrt((p - w.pressure) * (1 / w.density - 1 / rho));
    return 2 * (sound_speed({rho, {}, p}) - sound_speed(w)) / (index - 1);
  }

  /// At x/t = `speed`, for gas at rest with a rarefaction to the left and a shock to the right.
  [[nodiscard]] Fluid riemann_solution(const Fluid& left, const Fluid& right, double speed) const {
    double low = right.pressure;
    double high = left.pressure;
    for (int n = 0; n < 50; ++n) {
      const double p = (low + high) / 2;
      (kick(left, p) + kick(right, p) > 0 ? high : low) = p;
    }
    const double v = kick(right, low);
    const double shocked = density_behind(right, low);
    if (speed > v * shocked / (shocked - right.density)) return right;
    if (speed > v) return {shocked, {v}, low};
    const double c = sound_speed(left);
    const double u = std::clamp(2 * (c + speed) / (index + 1), 0.0, v);
    const double thinning = std::pow(1 - (index - 1) / 2 * u / c, 2 / (index - 1));
    return {left.density * thinning,
            {u},
            (left.pressure + stiffness) * std::pow(thinning, index) - stiffness};
  }
};

const PowerLaw polytrope{Polytrope{1, 2}, 2, 0};
const PowerLaw stiffened{StiffenedGas{4.4, 6}, 4.4, 6};

/// After one period of a fast wave on ρ = 9 and p = 81: the mean error, over the amplitude. In
/// 2D it runs along the diagonal, across a field.
double error_of_wave(const PowerLaw& law, const Names& names, int dimensions,
                     Stepper stepper = Stepper::rk2) {
  constexpr double amplitude = 1e-6;
  const Fluid rest{9, {}, 81};
  const double b = dimensions == 1 ? 0 : 10;
  const double c = law.sound_speed(rest);
  const double fast = std::sqrt(c * c + 2 * b * b / rest.density);
  const Vector3 k = dimensions == 1 ? Vector3{1} : Vector3{1, 1};
  auto integrator = integrator_of(law.gas, names, {.stepper = stepper});
  const Fields<double> state = integrator.make_fields(
      unit_box(dimensions == 1 ? std::vector<Index>{64} : std::vector<Index>{64, 64}));
  set_field_from_potential(state,
                           [&](Vector3 r) {
                             return Vector3{
                                 0, 0, amplitude * b * std::sin(2 * pi * dot(k, r)) / (2 * pi)};
                           },
                           {b, -b, 0});
  set_fluid_of(law.gas, state, [&](Vector3 r) {
    const double wave = amplitude * std::cos(2 * pi * dot(k, r));
    return Fluid{rest.density * (1 + wave), wave * fast / std::sqrt(dot(k, k)) * k,
                 rest.pressure + rest.density * c * c * wave};
  });
  const Fields<double> start = copy_of(state);
  integrator.advance(state, 0, 1 / (fast * std::sqrt(dot(k, k))));
  double error = 0;
  for_each_index(state.grid.cell_box(), [&](Index3 cell) {
    error += gap(state.density(cell), start.density(cell)) * state.grid.cell_volume();
  });
  return error / (amplitude * rest.density);
}

/// The mean errors of the density and the velocity, over their ranges.
double error_of_tube(const PowerLaw& law, const Names& names, Index cells) {
  const Fluid left{3, {}, 9};
  const Fluid right{1, {}, 1};
  const double time = 0.35 / std::max(law.sound_speed(left), law.sound_speed(right));
  auto integrator = integrator_of(law.gas, names, {.boundary = Boundaries(Boundary::outflow)});
  const Fields<double> state = integrator.make_fields(Grid({cells}, {-0.5}, {0.5}));
  set_fluid_of(law.gas, state, [&](Vector3 r) { return r.x < 0 ? left : right; });
  CHECK(integrator.advance(state, 0, time).total() == 0);
  const double speed = law.riemann_solution(left, right, 0).velocity.x;
  double error = 0;
  for_each_index(state.grid.cell_box(), [&](Index3 cell) {
    const Fluid exact = law.riemann_solution(left, right, state.grid.cell_centre(cell).x / time);
    const Primitive<double> w = primitive_of(law.gas, state, cell);
    error += gap(w.rho, exact.density) / 2 + gap(w.vx, exact.velocity.x) / speed;
  });
  return error / static_cast<double>(cells);
}

/// A user's own copies of the library's gases, the second with no more than the concept asks.
struct OwnIdealGas : StiffenedGas {};
struct OwnIsothermalGas {
  static constexpr bool has_energy = false;
  template <Number T>
  T pressure(T rho, T /*p*/) const {
    return T(1.21) * rho;
  }
  template <Number T>
  T bulk_modulus(T rho, T /*p*/) const {
    return T(1.21) * rho;
  }
};

}  // namespace

TEST_CASE("A sound wave in a user's gas returns after one period, under every solver") {
  for (const PowerLaw& law : {polytrope, stiffened}) {
    for (const std::string& solver : names_without_roe(run::Part::riemann)) {
      CAPTURE(law.index, solver);
      CHECK(error_of_wave(law, {"plm-mc", solver, "uct-hll"}, 1) < 0.03);
    }
    for (const char* reconstruction : {"plm-vanleer", "ppm", "wenoz", "mp5"})
      CHECK(error_of_wave(law, {reconstruction, "hlld", "uct-hll"}, 1, Stepper::rk3) < 0.03);
  }
}

TEST_CASE("An oblique fast wave in a user's gas returns, under every emf", "[slow]") {
  for (const PowerLaw& law : {polytrope, stiffened}) {
    for (const std::string& emf : names_without_roe(run::Part::emf)) {
      CAPTURE(law.index, emf);
      CHECK(error_of_wave(law, standard(emf), 2) < 0.03);
    }
  }
}

TEST_CASE("A shock tube in a user's gas converges to its exact solution, under every solver") {
  for (const PowerLaw& law : {polytrope, stiffened}) {
    for (const std::string& solver : names_without_roe(run::Part::riemann)) {
      CAPTURE(law.index, solver);
      const double coarse = error_of_tube(law, {"plm-mc", solver, "uct-hll"}, 100);
      const double fine = error_of_tube(law, {"plm-mc", solver, "uct-hll"}, 400);
      // Each of the two errors spans a few cells, and a contact converges at the order 2/3.
      CHECK(fine < 2 * 4.0 / 400);
      CHECK(fine < coarse / std::pow(4, 2.0 / 3));
    }
  }
}

TEST_CASE("A stiffened gas moves as an ideal gas of higher pressure, for any scheme and boundary") {
  const auto check = [](const AnyGas& gas, double pressure, const Names& names,
                        const Domain& domain) {
    CAPTURE(names.reconstruction, names.riemann, names.emf, domain.name);
    const auto evolved = [&](const AnyGas& its, double offset) {
      auto integrator = integrator_of(its, names, {.boundary = domain.sides});
      Fields<double> state = integrator.make_fields(domain.grid);
      set_rough(domain, state, 3);
      set_fluid_of(its, state, [&](Vector3 r) {
        return Fluid{2 + std::sin(9 * r.x + r.y),
                     {std::cos(7 * r.y), std::sin(5 * r.x), r.x},
                     offset + std::cos(8 * r.x - 5 * r.y)};
      });
      take_steps(integrator, state, 3);
      return state;
    };
    const Fields<double> expected = evolved(IdealGas(4.4), pressure + 6);
    for_each_index(domain.grid.cell_box(), [&](Index3 cell) { expected.energy(cell) += 6; });
    CHECK(difference(evolved(gas, pressure), expected) < 1e-12);
  };
  const Domain box{"box", unit_box({9, 8}), {}};
  for (const std::string& solver : names_without_roe(run::Part::riemann))
    check(stiffened.gas, 10, {"mp5", solver, "uct-hlld"}, box);
  for (const std::string& emf : names_without_roe(run::Part::emf))
    check(stiffened.gas, 10, standard(emf), box);
  // This liquid is under tension.
  const Liquid liquid{{4.4, 6}};
  for (const Domain& domain : all_domains()) check(liquid, -2, standard(), domain);
  for (const Boundary kind : {Boundary::outflow, Boundary::reflecting, Boundary::diode,
                              Boundary::equatorial, Boundary::no_slip})
    check(liquid, -2, standard(), {"sides", box.grid, Boundaries(kind)});
}

TEST_CASE("On a device, a user's gas has the results of the CPU") {
  const auto check = [&]<class Eos>(const Eos& gas) {
    auto cpu = integrator_of(gas, standard(), {.boundary = Boundaries(Boundary::reflecting)});
    const Fields<double> state = cpu.make_fields(unit_box({7, 4, 3}));
    set_noise(state, gas);
    cpu.fill_ghosts(state);
    const Fluxes<double> fluxes(state);
    const Fields<double> expected = copy_of(state);
    cpu.compute_fluxes(state, fluxes);
    cpu.apply_fluxes(fluxes, expected, 0.005);
    const auto stage = calls_of<double>(device::Stage<Eos, Linear<>, Hlld, UctHlld>(gas), gas);
    CHECK_THAT(stage.stable_dt(state), near(cpu.stable_dt(state), 1e-16));
    const Fluxes<double> device_fluxes(state);
    stage.compute(state, device_fluxes);
    stage.apply(device_fluxes, state, state, state, 0.005, 1);
    // A batch and a scalar may round `pow` differently.
    CHECK(difference(state, expected) <= (Eos::has_energy ? 0 : 1e-15));
  };
  check(Polytrope{0.7, 1.5});
  check(StiffenedGas{});
}

TEST_CASE("Roe's schemes refuse any other gas than an ideal or isothermal one") {
  const auto words = says("need an ideal or isothermal gas");
  const auto check = [&]<class Eos>(const Eos& gas) {
    CHECK_THROWS_WITH((Scheme<Eos, double, double>(gas).use_solver(Roe{})), words);
    CHECK_THROWS_WITH((Scheme<Eos, double, double>(gas).use_emf(UctRoe<>{})), words);
    CHECK_THROWS_WITH((device::Stage<Eos, Linear<>, Roe, UctHll>(gas)), words);
    CHECK_THROWS_WITH((device::Stage<Eos, Linear<>, Hll, UctRoe<>>(gas)), words);
    CHECK_THROWS_WITH(solve(Roe{}, gas, Random().problem()), words);
  };
  check(Polytrope{});
  check(StiffenedGas{});
}

TEST_CASE("A user's copy of an ideal or isothermal gas gets Roe's flux") {
  for_random_problems(
      [](const Problem& problem) {
        CHECK(gap(solve(Roe{}, OwnIdealGas{{1.4, 0}}, problem).flux,
                  solve(Roe{}, IdealGas(1.4), problem).flux) < 1e-12);
        const Flux<double> isothermal = solve(Roe{}, IsothermalGas(1.1), problem).flux;
        CHECK(gap(solve(Roe{}, OwnIsothermalGas{}, problem).flux, isothermal) < 1e-12);
        CHECK(gap(solve(Roe{}, Polytrope{1.21, 1}, problem).flux, isothermal) < 1e-12);
      },
      20);
}

}  // namespace test
