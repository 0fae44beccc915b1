#include "support/grids.hpp"

namespace test {
namespace {

Names with_solver(const std::string& solver) { return {"plm-mc", solver, "uct-hlld"}; }

/// Quirk's odd-even test, as Athena++ sets it up: the jump of entropy between two rows.
double quirk(const std::string& solver) {
  auto integrator = integrator_for(with_solver(solver),
                                   {.cfl = 0.3, .boundary = Boundaries({Boundary::outflow}, {})});
  const Fields<double> state =
      integrator.make_fields(Grid({128, 16}, {0, -1.0 / 16}, {1, 1.0 / 16}));
  constexpr Index last_left = 50;
  for_each_index(state.grid.cell_box(), [&](Index3 at) {
    const Fluid left = at.i == last_left && at.j % 2 == 0 ? Fluid{3.557, {-0.406}, 25.54}
                                                          : Fluid{3.692, {-0.625}, 26.85};
    set_cell(state, ideal(), at, at.i <= last_left ? left : Fluid{1, {-5}, 0.6});
  });
  integrator.advance(state, 0, 0.4);
  const auto entropy = [&](Index j) {
    const Primitive<double> w = state.primitive(ideal(), {last_left, j});
    return w.p / std::pow(w.rho, 5.0 / 3);
  };
  return std::abs(entropy(0) - entropy(1));
}

struct Decay {
  double energy_left = 0;
  double checkerboard = 0;  // of the pressure, over the dynamic one
};

template <class Eos>
Decay gresho(const Eos& eos, const std::string& solver, double mach, double turns) {
  auto integrator = integrator_for(with_solver(solver), {}, eos);
  const Fields<double> state = integrator.make_fields(Grid({32, 32}, {-0.5, -0.5}, {0.5, 0.5}));
  set_fluid(state, eos, [&](Vector3 at) {
    const double r = std::hypot(at.x, at.y);
    const double speed = r < 0.2 ? 5 * r : std::max(2 - 5 * r, 0.0);
    const double within = std::min(r, 0.4);
    const double rise =
        12.5 * square(within) + (r < 0.2 ? 0 : 4 * (1 - 5 * within + std::log(5 * within)));
    return Fluid{Eos::has_energy ? 1 : std::exp(rise * square(mach)),
                 speed / r * Vector3{-at.y, at.x}, 0.6 / square(mach) + rise};
  });
  const double before = totals(state).kinetic_energy;
  integrator.advance(state, 0, 0.4 * pi * turns);
  Decay decay{totals(state).kinetic_energy / before};
  for_each_index({{}, {31, 31, 1}}, [&](Index3 at) {
    const auto p = [&](Index i, Index j) { return state.primitive(eos, at + Index3{i, j}).p; };
    decay.checkerboard =
        std::max(decay.checkerboard, std::abs(p(0, 0) + p(1, 1) - p(0, 1) - p(1, 0)) / 4);
  });
  return decay;
}

/// The rotational and magnetic energy that is left after `crossings` of the box.
double balsara(const std::string& solver, double mach, double crossings) {
  const double v = mach / 1.55;
  const Vector3 drift = v / std::sqrt(2.0) * Vector3{1, 1};
  auto integrator = integrator_for(with_solver(solver));
  const Fields<double> state = integrator.make_fields(Grid({32, 32}, {-5, -5}, {5, 5}));
  const auto g = [&](Vector3 r) { return v * std::exp((1 - dot(r, r)) / 2); };
  set_field_from_potential(state, [&](Vector3 r) { return Vector3{0, 0, g(r)}; });
  set_fluid(state, ideal(), [&](Vector3 r) {
    return Fluid{1, drift + g(r) * Vector3{-r.y, r.x}, 1 - dot(r, r) * square(g(r)) / 2};
  });
  const auto energy = [&] {
    const Totals now = totals(state);
    return now.kinetic_energy - now.mass * dot(drift, drift) / 2 + now.magnetic_energy;
  };
  const double before = energy();
  integrator.advance(state, 0, crossings * 10 * std::sqrt(2.0) / v);
  return energy() / before;
}

/// Its mass flux is a number computed from its neighbours. Its other fluxes are zero.
struct Spy {
  template <Number T>
  using Fan = NoFan<T>;

  template <EquationOfState Eos, Number T>
  Flux<T> flux(const Eos& /*eos*/, const RiemannProblem<T>& /*problem*/,
               const Fan<T>& /*fan*/) const {
    return {T(0), T(0), {T(0), T(0)}, T(0), {T(0), T(0)}};
  }
  template <EquationOfState Eos, Number T>
  Flux<T> flux(const Eos& eos, const RiemannProblem<T>& problem, const Fan<T>& fan,
               const Neighbours<T>& cells) const {
    Flux<T> result = flux(eos, problem, fan);
    result.rho = cells.left.below_t1.rho + 2 * cells.left.above_t2.p + 4 * cells.right.above_t1.vn +
                 8 * cells.right.below_t2.bt.t2;
    return result;
  }
};

}  // namespace

TEST_CASE("LHLLD has the speed and pressure of Minoshima & Miyoshi's contact") {
  for_random_problems([](Problem p) {
    p.bn = 0;
    p.left.vn /= 10;
    p.right.vn /= 10;
    const auto& [l, r, bn] = p;
    Neighbours<double> cells{{l, l, l, l, l}, {r, r, r, r, r}};
    cells.right.above_t2.vt.t2 -= 0.9;

    const auto speed = [](const FaceState<double>& w, double gas) {
      return std::sqrt((gas + dot(w.bt, w.bt)) / w.rho);
    };
    const auto flow = [&](const FaceState<double>& w) {
      return speed(w, w.rho * (w.vn * w.vn + dot(w.vt, w.vt)));
    };
    const double cl = speed(l, l.p * 5 / 3);
    const double cr = speed(r, r.p * 5 / 3);
    const double c = std::max(cl, cr);
    const double sl = std::min(l.vn - cl, r.vn - cr);
    const double sr = std::max(l.vn + cl, r.vn + cr);
    const double ml = l.rho * (sl - l.vn);
    const double mr = r.rho * (sr - r.vn);
    const double pl = l.p + dot(l.bt, l.bt) / 2;
    const double pr = r.p + dot(r.bt, r.bt) / 2;
    const double theta = std::pow(std::min(1.0, (c - std::min(r.vn - l.vn, 0.0)) / (c + 0.9)), 4);
    const double chi = std::min(1.0, std::max(flow(l), flow(r)) / c);
    const double sm = (mr * r.vn - ml * l.vn - theta * (pr - pl)) / (mr - ml);
    const double star = (mr * pl - ml * pr + chi * (2 - chi) * ml * mr * (r.vn - l.vn)) / (mr - ml);
    const double mass = (sm > 0 ? ml / (sl - sm) : mr / (sr - sm)) * sm;

    const Flux<double> f = Lhlld{}.flux(ideal(), p, LhlldFan<double>::of(ideal(), p), cells);
    CHECK_THAT(f.rho, near(mass, 1e-13));
    CHECK_THAT(f.mn, near(mass * sm + star, 1e-13));
  });
}

TEST_CASE("LHLLD grows no carbuncle where HLLD does") {
  CHECK(quirk("lhlld") < 0.05);
  CHECK(quirk("hlld") > 0.2);
}

TEST_CASE("LHLLD keeps a vortex as well at Mach 0.01 as at 0.1", "[slow]") {
  const Threads threads(1);
  const Decay slow = gresho(ideal(), "lhlld", 0.01, 3);
  const Decay fast = gresho(ideal(), "lhlld", 0.1, 3);
  CHECK_THAT(slow.energy_left, near(fast.energy_left, 0.02));
  CHECK(slow.checkerboard < 0.02);
  CHECK(gresho(ideal(), "hlld", 0.01, 1).energy_left < 0.6);
  CHECK_THAT(gresho(IsothermalGas(100), "lhlld", 0.01, 1).energy_left,
             near(gresho(IsothermalGas(10), "lhlld", 0.1, 1).energy_left, 0.02));
  CHECK_THAT(balsara("lhlld", 0.01, 1), near(balsara("lhlld", 0.1, 1), 0.02));
}

// At first order, a jump in the normal velocity adds −φρc Δv/2 to the pressure on a face, where
// φ is 1 for HLLD and near 2M for LHLLD. So a Taylor-Green vortex loses energy at the rate φcΔk².
TEST_CASE(
    "A slow vortex loses energy at the rate of sound under HLLD, and of the flow under LHLLD") {
  constexpr double mach = 0.01;
  const auto phi_of = [](const std::string& solver) {
    auto integrator = integrator_for({"constant", solver, "uct-hlld"});
    const Fields<double> state = integrator.make_fields(unit_box({32, 32}));
    set_fluid(state, ideal(), [](Vector3 at) {
      const Vector3 r = 2 * pi * at;
      return Fluid{1, mach * Vector3{std::sin(r.x) * std::cos(r.y), -std::cos(r.x) * std::sin(r.y)},
                   0.6};
    });
    const double before = totals(state).kinetic_energy;
    integrator.step(state, 0, 1e-6);
    return (1 - totals(state).kinetic_energy / before) / (1e-6 * square(2 * pi) / 32);
  };
  CHECK_THAT(phi_of("hlld"), near(1, 2 * mach));
  // For LHLLD φ is twice the local Mach number, and upwinding adds a share of the same order.
  double expected = 0;
  for_each_index({{}, {100, 100, 1}}, [&](Index3 at) {
    const double x = pi * (static_cast<double>(at.i) + 0.5) / 200;
    const double y = pi * (static_cast<double>(at.j) + 0.5) / 200;
    const double u = mach * std::sin(x) * std::cos(y);
    const double v = mach * std::cos(x) * std::sin(y);
    expected += 8 * std::hypot(u, v) * square(std::cos(x) * std::cos(y)) +
                2 * (u + v) * square(std::sin(x) * std::sin(y));
  });
  // The solver takes the faster of two cells, which is an error of the order of kΔ = 0.2.
  CHECK_THAT(phi_of("lhlld") / (expected / 1e4), near(1, 0.2));
}

TEST_CASE("A user's solver is shown the neighbours that it asks for") {
  const Grid grid = unit_box(
      GENERATE(std::vector<Index>{9}, std::vector<Index>{9, 5}, std::vector<Index>{4, 3, 5}));
  CTIntegrator<IdealGas, Constant, Spy, Arithmetic, double, double> integrator(ideal());
  const Fields<double> state = integrator.make_fields(grid);
  set_noise(state, ideal());
  Boundaries{}(state);
  const Fluxes<double> fluxes(state);
  integrator.compute_fluxes(state, fluxes);
  for (int axis = 0; axis < grid.dimensions(); ++axis) {
    const auto cell = [&](Index3 at) { return face_state(state.primitive(ideal(), at), axis); };
    const Index3 t1 = grid.stagger(next_axis(axis));
    const Index3 t2 = grid.stagger(next_axis(axis, 2));
    for_each_index(grid.face_box(axis), [&](Index3 right) {
      const Index3 left = right - unit(axis);
      CHECK(fluxes.face[axis].density(right) == cell(left - t1).rho + 2 * cell(left + t2).p +
                                                    4 * cell(right + t1).vn +
                                                    8 * cell(right - t2).bt.t2);
    });
  }
}

}  // namespace test
