// A solver with four blocks of its own arrays, on the stage interface. Between the halves of each
// stage it adds an Ohmic emf ηJ. A force-free field then stays in place and decays as exp(−η k² t).
#include <cmath>
#include <iostream>
#include <numbers>
#include <uct/uct.hpp>
#include <vector>

namespace {

using std::numbers::pi;
using uct::Index3;
using Integrator = uct::CTIntegrator<uct::IsothermalGas, uct::Linear<>, uct::Hlld, uct::UctHlld>;

constexpr int ghosts = Integrator::required_ghosts;
constexpr double resistivity = 0.01;

/// Laid out as in Athena++: (n, k, j, i) for the cells, and an array for each face field.
struct Arrays {
  std::vector<double> cells;
  std::array<std::vector<double>, 3> faces;
  uct::StateView<double> view;

  explicit Arrays(const uct::Grid& grid) : cells(4 * grid.cell_box(ghosts).size()), view(grid) {
    view.density = uct::stacked_view(cells.data(), grid.cell_box(ghosts), 0);
    for (int axis = 0; axis < 3; ++axis) {
      faces[axis].resize(grid.face_box(axis, ghosts).size());
      view.momentum[axis] = uct::stacked_view(cells.data(), grid.cell_box(ghosts), 1 + axis);
      view.field[axis] = uct::dense_view(faces[axis].data(), grid.face_box(axis, ghosts));
    }
  }
};
using Mesh = std::vector<Arrays>;

/// Each block takes its ghosts from every block, or periodic image of one, that overlaps them.
void exchange_ghosts(const Mesh& mesh) {
  for (const Arrays& target : mesh) {
    for (const Arrays& source : mesh) {
      const uct::StateView<double>& to = target.view;
      const Index3 size = to.grid.domain_cells();
      uct::for_each_index({{-1, -1, -1}, {2, 2, 2}}, [&](Index3 image) {
        const Index3 shift = source.view.grid.offset() - to.grid.offset() +
                             Index3{image.i * size.i, image.j * size.j, image.k * size.k};
        if (shift == Index3{}) return;
        to.for_each_component([&](int n) {
          uct::copy(source.view[n].shifted(shift), to[n],
                    source.view.grid.cell_box().shifted(shift).within(to[n].box()));
        });
      });
    }
  }
}

double magnetic_energy(const Mesh& mesh) {
  double sum = 0;
  for (const Arrays& block : mesh) sum += uct::totals(block.view).magnetic_energy;
  return sum;
}

}  // namespace

int main() try {
  const uct::IsothermalGas gas(1);
  Integrator integrator(gas);
  uct::DiffusiveFluxes<double> ohmic(gas, {.resistivity = resistivity});
  const uct::Decomposition parts(uct::Grid({32, 32, 32}, {0, 0, 0}, {1, 1, 1}), 4, ghosts);
  Mesh now;
  Mesh next;
  std::vector<uct::Fluxes<double>> fluxes;
  for (int number = 0; number < 4; ++number) {
    const uct::StateView<double>& state = now.emplace_back(parts.block(number)).view;
    next.emplace_back(state.grid);
    fluxes.emplace_back(state);
    // An Arnold-Beltrami-Childress field: curl B = k B, with k = 2π.
    uct::set_field_from_potential(state, [](uct::Vector3 r) {
      const uct::Vector3 p = 2 * pi * r;
      return 0.01 * uct::Vector3{std::sin(p.z) + std::cos(p.y), std::sin(p.x) + std::cos(p.z),
                                 std::sin(p.y) + std::cos(p.x)};
    });
    uct::set_fluid(state, gas, [](uct::Vector3 /*r*/) { return uct::Fluid{}; });
  }

  const double start = magnetic_energy(now);
  const double dt = 0.008;  // within both the CFL limit and Δx²/6η
  const int steps = 60;
  for (int step = 0; step < steps; ++step) {
    const Mesh* input = &now;
    for (const uct::RungeKuttaStage& stage : uct::stages(uct::Stepper::rk2)) {
      const Mesh& output = input == &now ? next : now;
      exchange_ghosts(*input);
      for (std::size_t n = 0; n < now.size(); ++n) {
        integrator.compute_fluxes((*input)[n].view, fluxes[n]);
        ohmic.add((*input)[n].view, fluxes[n]);
        integrator.apply_fluxes(fluxes[n], (*input)[n].view, now[n].view, output[n].view, dt,
                                stage.weight);
      }
      input = &output;
    }
  }

  const double rate = std::log(start / magnetic_energy(now)) / (2 * dt * steps);
  const double exact = resistivity * 4 * pi * pi;
  std::cout << "decay rate " << rate << ", exact " << exact << ", div B "
            << uct::max_div_b(now[0].view) << '\n';
  return std::abs(rate / exact - 1) < 0.01 && uct::max_div_b(now[0].view) < 1e-13 ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
