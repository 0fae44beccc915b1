// Two levels, for the tests of refinement.
#pragma once

#include <uct/device/refinement.hpp>

#include "support/domains.hpp"
#include "support/host.hpp"

namespace test {

struct TwoLevels {
  Fields<double> coarse, fine;
  explicit TwoLevels(const Grid& grid)
      : coarse(placed(grid), {1, true, 1}), fine(placed(grid.refined()), {0, true, 1}) {}

  static Grid placed(const Grid& grid) {
    return grid.on_device([](auto table) { return table.data(); });
  }
  [[nodiscard]] Box cells() const { return coarse.grid.cell_box(); }
  [[nodiscard]] Index3 parent(Index3 child) const {
    return {child.i / 2, child.j / 2, child.k / 2};
  }
};

inline std::vector<Domain> with_uniform_boxes() {
  std::vector<Domain> all = all_domains();
  const AxisBoundaries poles{Boundary::axis};
  all.push_back({"centre",
                 {Geometry::spherical, {ragged(9, 0, 1), ragged(6, 0, pi)}},
                 {{Boundary::reflecting}, poles}});
  all.push_back({"line", unit_box({19}), {}});
  all.push_back({"plane", {{11, 4}, {0, 0}, {1, 3}}, {}});
  all.push_back({"box", {{9, 4, 3}, {0, 0, 0}, {1, 3, 0.5}}, {}});
  return all;
}

inline TwoLevels rough_levels(const Domain& domain, double field = 0.3) {
  TwoLevels levels(domain.grid);
  set_rough(domain, levels.coarse, field);
  domain.sides(levels.coarse);
  return levels;
}

/// All but the outermost cells.
inline Box middle_of(const Grid& grid) { return grid.cell_box(-1); }

inline Grid patch_over(const Grid& grid, const Box& cells) { return grid.block(cells).refined(); }

/// Over all that `part` holds.
template <Precision Real>
double difference_with_ghosts(const StateView<Real>& part, const StateView<Real>& whole) {
  double largest = 0;
  part.for_each_component([&](int n) {
    for_each_index(part[n].box(), [&](Index3 at) {
      largest = std::max(largest, gap<double>(part[n](at), whole[n](at)));
    });
  });
  return largest;
}

/// The largest div B, times the smallest width of its cell.
inline double worst_div_b(const State& state, const Box& cells) {
  double worst = 0;
  for_each_index(cells, [&](Index3 cell) {
    double width = huge<double>;
    for (int axis = 0; axis < state.grid.dimensions(); ++axis)
      width = std::min(width, std::abs(state.grid.cell_width(axis, cell)));
    worst = std::max(worst, gap(width * div_b(state, cell), 0.0));
  });
  return worst;
}

/// Calls `visit(view, seed)` for every flux and emf. The seed differs between them.
template <Precision Real, class Visit>
void for_each_flux(const FluxView<Real>& fluxes, const Visit& visit) {
  for (int axis = 0; axis < 3; ++axis) {
    for (int n = -1; n < fluxes.face[axis].component_count(); ++n)
      visit(n < 0 ? fluxes.edge[axis] : fluxes.face[axis][n], 20 * axis + n + 1);
  }
}

template <Precision Real>
void set_random_fluxes(const Grid& grid, const FluxView<Real>& fluxes) {
  for_each_flux(fluxes, [&](const View<Real>& view, int seed) {
    for_each_index(view.box(), [&](Index3 at) {
      view(at) = static_cast<Real>(run::noise(seed, at + grid.offset()));
    });
  });
}

template <Precision Real>
std::vector<Real> all_fluxes(const FluxView<Real>& fluxes) {
  std::vector<Real> values;
  for_each_flux(fluxes, [&](const View<Real>& view, int /*seed*/) {
    for_each_index(view.box(), [&](Index3 at) { values.push_back(view(at)); });
  });
  return values;
}

/// A domain with one patch, stepped as docs/refinement.md says.
class Patched {
 public:
  /// Fills the boundaries of the domain on either level.
  std::function<void(const State&)> fill_sides;

  Patched(Integrator<double>& integrator, const Domain& domain, const Box& cells)
      : fill_sides([sides = domain.sides](const State& of) { sides.for_block(of.grid)(of); }),
        coarse(integrator.make_fields(domain.grid)),
        fine(integrator.make_fields(patch_over(domain.grid, cells))),
        covered(cells),
        integrator_(integrator),
        sides_(domain.sides),
        marks_(domain.grid, {integrator.ghosts()}) {
    for_each_index(covered, [&](Index3 cell) { marks_.density(cell) = 1; });
  }

  /// Fills the patch from the coarse level.
  template <EquationOfState Eos = IdealGas>
  void refine(const Eos& eos = ideal()) const {
    fill_sides(coarse);
    prolong_state<double>(coarse, fine, eos, covered);
  }

  template <EquationOfState Eos = IdealGas>
  void fill_ghosts(const Eos& eos = ideal()) const {
    fill_sides(coarse);
    const Box cells = covered.grown((fine.ghosts() + 1) / 2 * coarse.grid.active());
    prolong_state<double>(coarse, fine, eos, cells, marks_.density);
    fill_sides(fine);
  }

  template <EquationOfState Eos = IdealGas>
  void step(int steps, double dt, const Eos& eos = ideal()) const {
    const Fluxes<double> coarse_fluxes(coarse);
    const Fluxes<double> fine_fluxes(fine);
    for (int n = 0; n < steps; ++n) {
      const Fields<double> coarse_base = copy_of(coarse);
      const Fields<double> fine_base = copy_of(fine);
      for (const RungeKuttaStage& stage : stages(Stepper::rk2)) {
        fill_ghosts(eos);
        integrator_.compute_fluxes(coarse, coarse_fluxes);
        integrator_.compute_fluxes(fine, fine_fluxes);
        for (const Index3 shift : images())
          match_fluxes<double>(fine.grid, fine_fluxes, coarse.grid, coarse_fluxes, shift,
                               integrator_.options().potential);
        integrator_.apply_fluxes(coarse_fluxes, coarse, coarse_base, coarse, dt, stage.weight);
        integrator_.apply_fluxes(fine_fluxes, fine, fine_base, fine, dt, stage.weight);
        restrict_state<double>(fine, coarse, eos, covered);
      }
    }
  }

  Fields<double> coarse, fine;
  Box covered;

 private:
  [[nodiscard]] std::vector<Index3> images() const {
    Index3 wraps;
    for (int axis = 0; axis < coarse.grid.dimensions(); ++axis)
      wraps[axis] = sides_[axis].low == Boundary::periodic ? 1 : 0;
    const Index3 period = coarse.grid.cells();
    std::vector<Index3> shifts;
    for_each_index(Box{{}, {1, 1, 1}}.grown(wraps), [&](Index3 n) {
      shifts.push_back({n.i * period.i, n.j * period.j, n.k * period.k});
    });
    return shifts;
  }

  Integrator<double>& integrator_;
  Boundaries sides_;
  Fields<double> marks_;
};

}  // namespace test
