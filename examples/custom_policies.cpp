// A Riemann solver and an emf written outside the library. They are templates on the number type,
// so the integrator vectorises them like its own. The program checks them on an Alfvén wave.
#include <chrono>
#include <cmath>
#include <iostream>
#include <numbers>
#include <uct/uct.hpp>

namespace {

/// A fan of our own: the speeds of the mean state, widened by those of the two sides.
template <uct::Number T>
struct MeanFan {
  T fastest;

  template <uct::EquationOfState Eos>
  static UCT_KERNEL MeanFan of(const Eos& eos, const uct::RiemannProblem<T>& problem) {
    const auto& [l, r, bn] = problem;
    const uct::FaceState<T> mean{
        (l.rho + r.rho) / 2, T(0), {}, (l.p + r.p) / 2, T(0.5) * (l.bt + r.bt)};
    return {uct::max(uct::abs(l.vn), uct::abs(r.vn)) + uct::fast_speed(eos, mean, bn)};
  }
};

/// Lax-Friedrichs with that speed, which takes half the square roots of uct::Rusanov.
struct MeanSpeedSolver {
  template <uct::Number T>
  using Fan = MeanFan<T>;

  template <uct::EquationOfState Eos, uct::Number T>
  UCT_KERNEL uct::Flux<T> flux(const Eos& eos, const uct::RiemannProblem<T>& problem,
                               const Fan<T>& fan) const {
    const auto& [l, r, bn] = problem;
    const auto jump = uct::to_conserved(eos, r, bn) - uct::to_conserved(eos, l, bn);
    return T(0.5) *
           (uct::physical_flux(eos, l, bn) + uct::physical_flux(eos, r, bn) - fan.fastest * jump);
  }
};

/// Its a/d coefficients. The emf reuses the solver's fan by naming its type.
struct MeanSpeedRule {
  template <uct::Number T>
  using Fan = MeanFan<T>;

  template <uct::EquationOfState Eos, uct::Number T>
  UCT_KERNEL uct::UctCoefficients<T> operator()(const Eos& /*eos*/,
                                                const uct::RiemannProblem<T>& problem,
                                                const Fan<T>& fan) const {
    const T d = fan.fastest / 2;
    return {{T(0.5), T(0.5), d, d}, T(0.5) * (problem.left.vt + problem.right.vt)};
  }
};

/// The mean error in Bz after one period of a circularly polarised wave along the diagonal.
template <class Solver, class Emf>
double wave_error(const char* name, uct::Index cells) {
  using std::numbers::pi;
  using std::numbers::sqrt2;
  const uct::IdealGas gas(5.0 / 3);
  uct::CTIntegrator<uct::IdealGas, uct::Linear<>, Solver, Emf> integrator(gas);
  const auto state = integrator.make_fields(uct::Grid({cells, cells}, {0, 0}, {sqrt2, sqrt2}));
  const auto wave = [](uct::Vector3 r) {
    const double phase = sqrt2 * pi * (r.x + r.y);
    return 0.1 * uct::Vector3{-std::sin(phase) / sqrt2, std::sin(phase) / sqrt2, std::cos(phase)};
  };
  uct::set_field_from_potential(state, [&](uct::Vector3 r) { return 1 / (2 * pi) * wave(r); },
                                {1 / sqrt2, 1 / sqrt2, 0});
  uct::set_fluid(state, gas, [&](uct::Vector3 r) { return uct::Fluid{1, wave(r), 0.1}; });

  const auto start = std::chrono::steady_clock::now();
  integrator.advance(state, 0, 1);
  const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start;

  double error = 0;
  uct::for_each_index(state.grid.cell_box(), [&](uct::Index3 cell) {
    error += std::abs(state.field[2](cell) - wave(state.grid.cell_centre(cell)).z);
  });
  error /= static_cast<double>(cells * cells);
  std::cout << name << ", " << cells << "^2: error " << error << " in " << elapsed.count()
            << " s\n";
  return error;
}

}  // namespace

int main() try {
  using MeanSpeedEmf = uct::Uct<MeanSpeedRule>;
  const double coarse = wave_error<MeanSpeedSolver, MeanSpeedEmf>("our policies", 48);
  const double fine = wave_error<MeanSpeedSolver, MeanSpeedEmf>("our policies", 96);
  wave_error<uct::Rusanov, uct::UctRusanov>("uct::Rusanov", 96);
  const double order = std::log2(coarse / fine);
  std::cout << "order of convergence " << order << '\n';
  return order > 1.7 ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
