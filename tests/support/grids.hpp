// States and integrators for tests on grids. The integrator is compiled once, in integrators.cpp;
// schemes come by name from the driver's list.
#pragma once

#include <numbers>

#include "run/simulation/policy_list.hpp"
#include "support/points.hpp"

extern template class uct::ShearingBox<double>;
extern template class uct::OrbitalAdvection<double>;

namespace test {

using std::numbers::pi;
using State = StateView<double>;
using Names = run::SchemeNames;

inline Names standard(const std::string& emf = "uct-hlld") { return {"plm-mc", "hlld", emf}; }

template <EquationOfState Eos = IdealGas>
Integrator<double> integrator_for(const Names& names, const Options<double>& options = {},
                                  const Eos& eos = ideal()) {
  return Integrator<double>(run::named_scheme(eos, names), options);
}

/// A source of nothing, which makes Hancock's step take two sweeps.
inline Options<double> with_idle_source(Options<double> options) {
  options.source = [](const Stage<double>& /*stage*/) {};
  return options;
}

inline Grid unit_box(const std::vector<Index>& cells) { return {cells, {0, 0, 0}, {1, 1, 1}}; }

/// Rough, periodic and without any symmetry. It depends on global indices alone.
template <Precision Real, EquationOfState Eos>
void set_noise(const StateView<Real>& state, const Eos& eos, double amplitude = 0.2) {
  const Grid& grid = state.grid;
  const auto vector_at = [&](int seed, Vector3 r) {
    Index3 at;
    for (int axis = 0; axis < grid.dimensions(); ++axis) {
      at[axis] = detail::wrap(
          std::llround(2 * (r[axis] - grid.domain_lower()[axis]) / grid.spacing()[axis]),
          2 * grid.domain_cells()[axis]);
    }
    return amplitude *
           Vector3{run::noise(seed, at), run::noise(seed + 1, at), run::noise(seed + 2, at)};
  };
  set_field_from_potential(state, [&](Vector3 r) { return grid.spacing().x / 2 * vector_at(0, r); },
                           {0.4, -0.3, 0.5});
  set_fluid(state, eos, [&](Vector3 r) {
    return Fluid{1 + vector_at(3, r).x, vector_at(6, r), 1 + vector_at(3, r).y};
  });
  for (const View<Real>& scalar : state.scalars) {
    for_each_index(grid.cell_box(), [&](Index3 cell) {
      scalar(cell) = static_cast<Real>(1 + vector_at(9, grid.cell_centre(cell)).x);
    });
  }
}

void set_orszag_tang(const State& state, double noise = 0);
/// A sphere of pressure 1000 and radius 0.1 in the middle of a unit box of pressure 0.1.
void set_blast(const State& state, const IdealGas& gas, Vector3 field);

template <class Profile>
void set_dye(const State& state, const Profile& concentration) {
  for_each_index(state.grid.cell_box(), [&](Index3 cell) {
    state.scalars[0](cell) = state.density(cell) * concentration(state.grid.cell_centre(cell));
  });
}
double dye_mass(const State& state);
/// How far the dye's concentration lies outside [0, 1].
double dye_excess(const State& state);

/// The largest difference over the interior of `part`, which may be a block of `whole`. NaN counts
/// as infinite.
template <Precision Real>
double difference(const StateView<Real>& part, const State& whole) {
  double largest = 0;
  part.for_each_component([&](int n) {
    for_each_index(part.box(n), [&](Index3 at) {
      largest = std::max(largest, gap<double>(part[n](at), whole[n](at + part.grid.offset() -
                                                                    whole.grid.offset())));
    });
  });
  return largest;
}

template <class Stepper, Precision Real>
Repairs take_steps(Stepper& stepper, const StateView<Real>& state, int steps, double dt) {
  Repairs repairs;
  for (int n = 0; n < steps; ++n) repairs += stepper.step(state, n * dt, dt).repairs;
  return repairs;
}

Fields<double> copy_of(const State& state);
double least_pressure(const State& state, const IdealGas& gas);

/// Sets the number of threads while it lives.
class Threads {
 public:
  explicit Threads(int count) { set(count); }
  Threads(const Threads&) = delete;
  Threads& operator=(const Threads&) = delete;
  ~Threads() { set(before_); }

 private:
  static void set([[maybe_unused]] int count) {
#ifdef _OPENMP
    omp_set_num_threads(count);
#endif
  }
  int before_ = thread_count();
};

}  // namespace test
