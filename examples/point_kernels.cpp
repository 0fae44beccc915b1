// A solver that uses only the point kernels, and steps with its own method: Heun's. It checks that
// an Alfvén wave returns to its start at second order, with div B at round-off.
#include <algorithm>
#include <iostream>
#include <vector>

#include "point_kernel_stage.hpp"

namespace {

struct Errors {
  double wave = 0, div_b = 0;
};

Errors one_period(int n) {
  const uct::IdealGas gas(5.0 / 3);
  const int steps = 2 * n;
  std::vector<user::Cell> start;
  user::for_each_cell(n, [&](int i, int j) { start.push_back(user::alfven_wave(gas, n, i, j)); });
  std::vector<user::Cell> u = start;
  std::vector<user::Cell> first(u.size());
  std::vector<user::Cell> second(u.size());
  std::vector<user::Face> x_faces(u.size());
  std::vector<user::Face> y_faces(u.size());
  std::vector<double> ez(u.size());
  const auto stage = [&](const std::vector<user::Cell>& in, std::vector<user::Cell>& out) {
    return user::Stage{n,
                       n / (std::numbers::sqrt2 * steps),
                       gas,
                       in.data(),
                       out.data(),
                       x_faces.data(),
                       y_faces.data(),
                       ez.data()};
  };

  for (int step = 0; step < steps; ++step) {
    user::run_on_cpu(stage(u, first));
    user::run_on_cpu(stage(first, second));
    std::ranges::transform(u, second, u.begin(), [](const user::Cell& a, const user::Cell& b) {
      return user::Cell{(a.rho + b.rho) / 2, (a.mx + b.mx) / 2,         (a.my + b.my) / 2,
                        (a.mz + b.mz) / 2,   (a.energy + b.energy) / 2, (a.bx + b.bx) / 2,
                        (a.by + b.by) / 2,   (a.bz + b.bz) / 2};
    });
  }

  Errors errors;
  const user::Stage grid = stage(u, first);
  user::for_each_cell(n, [&](int i, int j) {
    const int c = grid.at(i, j);
    errors.wave += (std::abs(u[c].bx - start[c].bx) + std::abs(u[c].bz - start[c].bz)) / (n * n);
    errors.div_b = std::max(errors.div_b, std::abs(u[grid.at(i + 1, j)].bx - u[c].bx +
                                                   u[grid.at(i, j + 1)].by - u[c].by));
  });
  return errors;
}

}  // namespace

int main() try {
  const Errors coarse = one_period(32);
  const Errors fine = one_period(64);
  const double order = std::log2(coarse.wave / fine.wave);
  std::cout << "error " << fine.wave << ", order " << order << ", div B " << fine.div_b << '\n';
  return order > 1.7 && fine.div_b < 1e-13 ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
