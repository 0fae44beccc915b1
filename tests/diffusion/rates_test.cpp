// Diffusion against its exact rates.
#include <complex>

#include "support/domains.hpp"

namespace test {
namespace {

/// A wave on ρ = 1, cs = 1 and B = (1, √2, ½) in its own axes, in units of its density or its
/// field.
struct Wave {
  std::string name;
  double speed, density;
  Tangent<double> field;

  /// Each term damps the part of the energy that it acts on, to first order in its coefficient.
  [[nodiscard]] double damping(const Diffusion& terms) const {
    const Tangent<double> bt{std::sqrt(2.0), 0.5};
    const double along = square(speed * density);
    const double across = dot(field, field) / square(speed);
    // The current is at right angles to the change of the field.
    const double crossed =
        (1 + dot(bt, bt)) * dot(field, field) - square(field.t1 * bt.t2 - field.t2 * bt.t1);
    const double loss = terms.resistivity.constant() * dot(field, field) +
                        terms.ambipolar.constant() * crossed +
                        terms.viscosity.constant() * (4 * along / 3 + across);
    return square(2 * pi) * loss / (2 * (along + across));
  }
};

const std::vector<Wave>& waves() {
  const Tangent<double> bt{std::sqrt(2.0), 0.5};
  static const std::vector<Wave> all{{"fast", 2, 1, 4.0 / 3 * bt},
                                     {"Alfven", 1, 0, {-bt.t2, bt.t1}},
                                     {"slow", 0.5, 1, -1.0 / 3 * bt}};
  return all;
}

/// The decay rate of the wave's characteristic variable, less that of the ideal scheme.
template <EquationOfState Eos>
double measured_damping(const Eos& eos, const Wave& wave, const Diffusion& terms, Index cells) {
  const Grid grid({2 * cells, cells}, {0, 0}, {std::sqrt(5.0), std::sqrt(5.0) / 2});
  const Vector3 n{1 / std::sqrt(5.0), 2 / std::sqrt(5.0), 0};
  const auto tangent = [&](Tangent<double> t) { return Vector3{-n.y * t.t1, n.x * t.t1, t.t2}; };
  const Vector3 velocity = wave.speed * wave.density * n - 1 / wave.speed * tangent(wave.field);
  constexpr double size = 1e-6;
  constexpr double end = 0.25;
  const auto amplitude_after = [&](const Diffusion& diffusion) {
    auto integrator = integrator_for({"mp5", "hlld", "uct-hlld"},
                                     with(diffusion, {.stepper = Stepper::rk3}), eos);
    const Fields<double> state = integrator.make_fields(grid);
    set_field_from_potential(
        state,
        [&](Vector3 r) {
          return -size * std::cos(2 * pi * dot(n, r)) / (2 * pi) *
                 tangent({wave.field.t2, -wave.field.t1});
        },
        n + tangent({std::sqrt(2.0), 0.5}));
    set_fluid(state, eos, [&](Vector3 r) {
      const double q = size * std::sin(2 * pi * dot(n, r));
      return Fluid{1 + q * wave.density, q * velocity, 0.6 + q * wave.density};
    });
    integrator.advance(state, 0, end);
    std::complex<double> sum;
    for_each_index(grid.cell_box(), [&](Index3 cell) {
      const Primitive<double> w = state.primitive(eos, cell);
      sum += (wave.density * w.p + dot(velocity, {w.vx, w.vy, w.vz}) +
              dot(tangent(wave.field), {w.bx, w.by, w.bz})) *
             std::polar(1.0, 2 * pi * dot(n, grid.cell_centre(cell)));
    });
    return std::abs(sum);
  };
  return std::log(amplitude_after({}) / amplitude_after(terms)) / end;
}

/// By the trapezoidal rule on Bessel's integral, which converges exponentially.
double bessel(int order, double x) {
  double sum = 0;
  for (int n = 0; n < 32; ++n) sum += std::cos(order * pi * n / 16 - x * std::sin(pi * n / 16));
  return sum / 32;
}

}  // namespace

TEST_CASE("Each term damps each oblique wave within 1% of theory, at second order", "[slow]") {
  const DiffusionStepping stepping =
      GENERATE(DiffusionStepping::explicit_stages, DiffusionStepping::rkl2);
  constexpr double d = 1e-5;  // the theory is of first order in it
  for (const Diffusion& terms :
       {Diffusion{d, 0, 0, stepping}, {0, d, 0, stepping}, {0, 0, d, stepping}}) {
    for (const Wave& wave : waves()) {
      const auto error = [&](Index cells) {
        const double rate = wave.name == "slow"
                                ? measured_damping(IsothermalGas(1), wave, terms, cells)
                                : measured_damping(ideal(), wave, terms, cells);
        return std::abs(rate / wave.damping(terms) - 1);
      };
      const double coarse = error(16);
      const double fine = error(32);
      CAPTURE(stepping, terms.resistivity.constant(), terms.ambipolar.constant(), wave.name, coarse,
              fine);
      CHECK(fine < 0.01);
      CHECK(std::log2(coarse / fine) > 1.8);
    }
  }
}

TEST_CASE("Bessel fields decay at second order, through the axis", "[slow]") {
  const DiffusionStepping stepping =
      GENERATE(DiffusionStepping::explicit_stages, DiffusionStepping::rkl2);
  constexpr double end = 0.5;
  constexpr double weak = 1e-7;  // so that the gas stays at rest
  struct Mode {
    Geometry geometry;
    int dimensions;
    double k;  // no emf at the wall, R = 1
    std::function<Vector3(Vector3, double k)> potential;
  };
  const std::vector<Mode> modes{
      {Geometry::cylindrical, 1, 3.8317059702075123,
       [](Vector3 r, double k) { return Vector3{0, bessel(1, k * r.x), 0}; }},
      {Geometry::cylindrical_rz, 2, 2.404825557695773,
       [](Vector3 r, double k) { return Vector3{0, bessel(0, k * r.x), 0}; }},
      {Geometry::cylindrical, 2, 3.8317059702075123,
       [](Vector3 r, double k) { return Vector3{0, 0, bessel(1, k * r.x) * std::cos(r.y)}; }},
      {Geometry::spherical, 2, 4.493409457909064, [](Vector3 r, double k) {
         const double x = k * r.x;
         return Vector3{0, 0, (std::sin(x) / x - std::cos(x)) / x * std::sin(r.y)};
       }}};
  for (const Mode& mode : modes) {
    const bool spherical = mode.geometry == Geometry::spherical;
    const double eta =
        spherical || (mode.dimensions == 2 && mode.geometry == Geometry::cylindrical) ? 1e-3 : 0.1;
    const auto error = [&](Index n) {
      std::vector<Index> cells{n, mode.geometry == Geometry::cylindrical_rz ? 2 : 2 * n};
      cells.resize(mode.dimensions);
      const Boundaries sides = spherical ? Boundaries({Boundary::reflecting}, {Boundary::axis})
                                         : Boundaries({Boundary::axis, Boundary::reflecting}, {});
      auto integrator =
          integrator_for(standard(), with({eta, 0, 0, stepping}, {.boundary = sides}));
      const Fields<double> state =
          integrator.make_fields({mode.geometry, cells, {}, {1, spherical ? pi : 2 * pi}});
      set_field_from_potential(state, [&](Vector3 r) { return weak * mode.potential(r, mode.k); });
      set_fluid(state, ideal(), [](Vector3 /*r*/) { return Fluid{1, {}, 0.1}; });
      const double start = totals(state).magnetic_energy;
      integrator.advance(state, 0, end);
      return std::abs(
          std::log(start / totals(state).magnetic_energy) / (2 * end * eta * square(mode.k)) - 1);
    };
    const double coarse = error(16);
    const double fine = error(32);
    CAPTURE(stepping, mode.geometry, mode.dimensions, coarse, fine);
    CHECK(fine < 0.01);
    CHECK(std::log2(coarse / fine) > 1.8);
  }
}

TEST_CASE("On curved grids the terms are those of the same Cartesian flow, at second order",
          "[slow]") {
  // For v = sin(k·r) u and uniform ρ: div τ = −ν (k² v + k (k·v)/3). For B = B0 + sin(k·r) b, J =
  // cos(k·r) k × b.
  const Vector3 k{1, -2, 1.5};
  const Vector3 u{0.3, 0.5, -0.4};
  const Vector3 a{2, 1, 0};  // the potential is a cos(k·r), with a·k = 0
  const auto cross = [](Vector3 p, Vector3 q) {
    return Vector3{p.y * q.z - p.z * q.y, p.z * q.x - p.x * q.z, p.x * q.y - p.y * q.x};
  };
  for (const Geometry geometry : {Geometry::cylindrical, Geometry::spherical}) {
    const auto errors = [&](Index n) {
      const Grid whole(
          geometry, {Axis::geometric(n + 4, 1 / std::pow(1.5, 2.0 / n), std::pow(1.5, 1 + 2.0 / n)),
                     Axis::uniform(n + 4, 0.8 - 0.8 / n, 1.2 + 0.8 / n),
                     Axis::uniform(n + 4, -0.8 / n, 0.4 + 0.8 / n)});
      const Fields<double> state(whole, {1});
      const auto phase = [&](Vector3 at) { return dot(k, to_cartesian(geometry, at)); };
      const Vector3 uniform{1, 2, -1};
      set_field_from_potential(
          state, [&](Vector3 at) { return components_at(geometry, at, std::cos(phase(at)) * a); },
          uniform);
      set_fluid(state, ideal(), [&](Vector3 at) {
        return Fluid{2, components_at(geometry, at, std::sin(phase(at)) * u), 1};
      });
      Boundaries{Boundary::outflow}(state);
      const Fluxes<double> fluxes(state);
      DiffusiveFluxes<double>(ideal(), {0.5, 0.25, 1}).add(state, fluxes);
      const Fields<double> rate(whole, {});
      integrator_for(standard()).apply_fluxes(fluxes, rate, 1);
      std::array<double, 2> worst{};
      for_each_index(whole.cell_box(-2), [&](Index3 cell) {
        const Vector3 at = whole.cell_centre(cell);
        const Vector3 force = -2 * std::sin(phase(at)) * (dot(k, k) * u + dot(k, u) / 3 * k);
        const Conserved<double> found = rate.conserved(cell);
        worst[0] = std::max(worst[0], gap(Vector3{found.mx, found.my, found.mz},
                                          components_at(geometry, at, force)));
        for (int axis = 0; axis < 3; ++axis) {
          const Vector3 edge = whole.edge_centre(axis, cell);
          const Vector3 b = uniform - std::sin(phase(edge)) * cross(k, a);
          const Vector3 j = dot(k, k) * std::cos(phase(edge)) * a;
          const Vector3 emf = components_at(geometry, edge, 0.5 * j + 0.25 * cross(b, cross(j, b)));
          worst[1] = std::max(worst[1], gap(fluxes.edge[axis](cell), emf[axis]));
        }
      });
      return worst;
    };
    const std::array coarse = errors(8);
    const std::array fine = errors(16);
    CAPTURE(geometry, coarse, fine);
    CHECK(std::log2(coarse[0] / fine[0]) > 1.8);
    CHECK(std::log2(coarse[1] / fine[1]) > 1.8);
  }
}

TEST_CASE("Rigid rotation feels no viscosity, not even from a wall that it slips along") {
  for (const Domain& domain : all_domains()) {
    const Geometry geometry = domain.grid.geometry();
    if (geometry == Geometry::cartesian) continue;
    CAPTURE(domain.name);
    const Fields<double> state(domain.grid, {1});
    set_fluid(state, ideal(), [&](Vector3 at) {
      const Vector3 r = to_cartesian(geometry, at);
      Fluid fluid{1 + at.x};
      fluid.velocity[azimuth_of(geometry)] = 3 * std::hypot(r.x, r.y);
      return fluid;
    });
    domain.sides(state);
    const Fluxes<double> fluxes(state);
    DiffusiveFluxes<double>(ideal(), {.viscosity = 1}).add(state, fluxes);
    const Fields<double> rate(domain.grid, {});
    integrator_for(standard()).apply_fluxes(fluxes, rate, 1);
    CHECK(difference(rate, Fields<double>(domain.grid, {})) < 1e-10);
  }
}

TEST_CASE("RKL2 is second order, and stable over all that it spans") {
  const auto growth = [](double z, int stages) {
    double older = 1;
    double last = 1;
    for (int j = 1; j <= stages; ++j) {
      const Rkl2Stage s = rkl2_stage(j, stages);
      older = std::exchange(
          last, 1 + s.mu * (last - 1) + s.nu * (older - 1) + z * (s.rate * last + s.first_rate));
    }
    return last;
  };
  for (const double steps : {0.0, 2.5, 2.6, 7.0, 50.0, 1e4}) {
    const int stages = rkl2_stages(steps);
    CHECK((stages % 2 == 1 && stages * stages + stages - 2 >= 4 * steps));
    CHECK((stages == 3 || (stages - 2) * (stages - 1) - 2 < 4 * steps));
    CHECK(gap(growth(-1e-3, stages), std::exp(-1e-3)) < 2e-10);
    for (int n = 0; n <= 100; ++n)
      CHECK(std::abs(growth(-2 * steps * n / 100, stages)) <= 1 + 1e-12);
  }
}

TEST_CASE("In a shearing box, viscosity heats the gas at the rate of the background shear") {
  for (const auto stepping : {DiffusionStepping::explicit_stages, DiffusionStepping::rkl2}) {
    for (const ShearPlane plane : {ShearPlane::xy, ShearPlane::xz}) {
      ShearingBox<double> box(run::named_scheme(ideal(), standard()), unit_box({8, 8}),
                              {.plane = plane}, with({0, 0, 0.01, stepping}));
      const Fields<double> state = box.make_fields();
      set_fluid(state, ideal(), [](Vector3 /*r*/) { return Fluid{2, {}, 1}; });
      box.advance(state, 0, 0.3);
      CHECK_THAT(totals(state).energy, near(1.5 + 0.3 * 2 * 0.01 * square(1.5), 1e-14));
      CHECK(totals(state).kinetic_energy < 1e-28);
    }
  }
}

}  // namespace test
