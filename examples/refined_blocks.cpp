// Two fixed levels: an oblique fast wave crosses a refined patch. It checks that the totals and div
// B stay at round-off, and that the error falls at second order.
#include <iostream>
#include <numbers>
#include <uct/uct.hpp>

namespace {

using uct::Vector3;
using State = uct::StateView<double>;
using Integrator = uct::CTIntegrator<uct::IdealGas, uct::Linear<>, uct::Hlld, uct::UctHlld>;

/// Across a unit field, at unit sound speed: the fast speed is √2, and the period ½.
void set_wave(const State& state, const uct::IdealGas& gas) {
  constexpr double amplitude = 1e-5;
  const double k = 2 * std::numbers::pi;
  const Vector3 field{-0.6 / std::sqrt(2), 0.6 / std::sqrt(2), 0.8};
  const auto potential = [&](Vector3 r) {
    const double integral = -amplitude * std::cos(k * (r.x + r.y)) / k;
    return Vector3{0, field.z * integral, field.x * integral};
  };
  uct::set_field_from_potential(state, potential, field);
  uct::set_fluid(state, gas, [&](Vector3 r) {
    const double wave = amplitude * std::sin(k * (r.x + r.y));
    return uct::Fluid{1 + wave, {wave, wave, 0}, 0.6 + wave};
  });
}

/// Returns the mean error in the density after one period.
double run(uct::Index cells) {
  const uct::IdealGas gas(5.0 / 3);
  Integrator integrator(gas);
  const uct::Grid domain({cells, cells}, {0, 0}, {1, 1});
  const uct::Grid patch =
      domain.refined().block({{cells / 2, cells / 2, 0}, {3 * cells / 2, cells, 1}});
  const uct::Box covered = uct::cells_under(patch, domain);
  const uct::Fields<double> coarse = integrator.make_fields(domain);
  const uct::Fields<double> fine = integrator.make_fields(patch);
  const uct::Fields<double> start = integrator.make_fields(domain);
  set_wave(coarse, gas);
  set_wave(fine, gas);
  uct::restrict_state<double>(fine, coarse, gas, covered);
  uct::copy_interior<double>(coarse, start);
  const uct::Fluxes<double> coarse_fluxes(coarse);
  const uct::Fluxes<double> fine_fluxes(fine);

  // Each layer of coarse cells round the patch fills two layers of its ghosts.
  const uct::Box with_ghosts = covered.grown((integrator.ghosts() + 1) / 2 * domain.active());
  const uct::Fields<double> marks(domain, {integrator.ghosts()});
  const uct::View<double> refined = marks.density;
  uct::for_each_index(covered, [&](uct::Index3 cell) { refined(cell) = 1; });

  const uct::Boundaries sides;
  uct::Mesh<double> mesh;
  mesh.add(coarse, coarse_fluxes);
  mesh.add(fine, fine_fluxes);
  mesh.fill_ghosts = [&](const uct::Blocks<double>& levels, double /*time*/) {
    sides(levels[0]);
    uct::prolong_state(levels[0], levels[1], gas, with_ghosts, refined);
    sides.for_block(patch)(levels[1]);  // for a patch that touches a boundary of the domain
  };
  mesh.match_fluxes = [&] { uct::match_fluxes<double>(patch, fine_fluxes, domain, coarse_fluxes); };
  mesh.restrict_states = [&](const uct::Blocks<double>& levels) {
    return uct::restrict_state(levels[1], levels[0], gas, covered);
  };
  mesh.is_covered = [&](std::size_t block, uct::Index3 cell) {
    return block == 0 && covered.contains(cell);
  };
  integrator.advance(mesh, 0, 0.5);

  const uct::Totals before = uct::totals(start);
  const uct::Totals after = uct::totals(coarse);
  const double drift =
      std::max({std::abs(after.mass - before.mass), std::abs(after.energy - before.energy),
                std::abs(after.momentum.x - before.momentum.x)});
  const double div_b = std::max(uct::max_div_b(coarse), uct::max_div_b(fine));
  double error = 0;
  uct::for_each_index(domain.cell_box(), [&](uct::Index3 cell) {
    error += std::abs(coarse.density(cell) - start.density(cell)) * domain.cell_volume();
  });
  std::cout << cells << " cells: error " << error << ", drift of the totals " << drift << ", div B "
            << div_b << '\n';
  if (drift > 1e-14 || div_b > 1e-13) throw std::runtime_error("that is more than round-off");
  return error;
}

}  // namespace

int main() try {
  const double coarse = run(64);
  const double order = std::log2(coarse / run(128));
  std::cout << "order " << order << '\n';
  return order > 1.8 ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
