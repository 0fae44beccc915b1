// Small grids of every kind, closed by walls, poles and periodic boundaries.
#pragma once

#include "support/grids.hpp"

namespace test {

struct Domain {
  std::string name;
  Grid grid;
  Boundaries sides;
};

/// Widths that jump by up to half from cell to cell.
Axis ragged(Index cells, double lower, double upper);
/// Widths that vary smoothly and periodically, by a factor of two.
Axis wavy(Index cells, double lower, double upper);

const std::vector<Domain>& all_domains();
const Domain& domain_named(const std::string& name);

/// Noise in any block of a domain. No field threads a wall.
void set_rough(const Domain& domain, const State& state, double field = 0.3);

inline Options<double> with(const Diffusion& diffusion, Options<double> options = {}) {
  run::set_diffusion(options, diffusion);
  return options;
}

/// Whole steps of the longest Δt.
Repairs take_steps(Integrator<double>& integrator, const State& state, int steps);

}  // namespace test
