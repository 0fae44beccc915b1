#include "hierarchy.hpp"

#include <uct/policies.hpp>

namespace app {

using amrex::ParallelDescriptor::ReduceRealMax;
using amrex::ParallelDescriptor::ReduceRealSum;

Hierarchy::Hierarchy(Problem problem, double cfl)
    : problem_(std::move(problem)),
      integrator_(uct::Scheme(problem_.gas, uct::Linear<>{}, uct::Hlld{}, uct::UctHlld{}),
                  {.cfl = cfl,
                   .max_over_blocks =
                       [](std::span<double> values) {
                         ReduceRealMax(values.data(), static_cast<int>(values.size()));
                       }}),
      levels_(max_level + 1) {
  if (!Geom(0).isAllPeriodic()) throw std::invalid_argument("these problems are periodic");
  for (int level = 0; level < max_level; ++level) {
    if (refRatio(level) != 2) throw std::invalid_argument("amr.ref_ratio must be 2");
    if (blockingFactor(level + 1).min() * n_proper < 4)
      throw std::invalid_argument(
          "amr.blocking_factor must be at least 4, for two coarse cells round each level");
  }
}

void Hierarchy::start() {
  InitFromScratch(0);
  connect_mesh();
  count(restrict_all(now));
  record_.start = totals();
}

void Hierarchy::adapt() {
  AmrCore::regrid(0, record_.time);
  connect_mesh();
  ++record_.regrids;
}

Level* Hierarchy::level_at(int level) const {
  return level >= 0 && level <= max_level ? levels_[level].get() : nullptr;
}

std::unique_ptr<Level> Hierarchy::make_level(int level, const amrex::BoxArray& boxes,
                                             const amrex::DistributionMapping& owners) const {
  const amrex::IntVect cells = Geom(level).Domain().size();
  const uct::Grid domain({cells.begin(), cells.end()}, problem_.lower, problem_.upper);
  return std::make_unique<Level>(Layout{boxes, owners, domain}, Geom(level), level_at(level - 1));
}

void Hierarchy::MakeNewLevelFromScratch(int level, amrex::Real /*time*/,
                                        const amrex::BoxArray& boxes,
                                        const amrex::DistributionMapping& owners) {
  levels_[level] = make_level(level, boxes, owners);
  for (const State& state : levels_[level]->states(now).blocks) {
    uct::set_field_from_potential(state, problem_.potential, problem_.uniform_field,
                                  1 << (max_level - level));
    uct::set_fluid(state, problem_.gas, problem_.fluid);
  }
  // The two boundaries of a periodic axis sample the potential separately.
  for (amrex::MultiFab& part : levels_[level]->states(now).parts)
    part.OverrideSync(Geom(level).periodicity());
}

void Hierarchy::MakeNewLevelFromCoarse(int level, amrex::Real time, const amrex::BoxArray& boxes,
                                       const amrex::DistributionMapping& owners) {
  RemakeLevel(level, time, boxes, owners);
}

void Hierarchy::RemakeLevel(int level, amrex::Real /*time*/, const amrex::BoxArray& boxes,
                            const amrex::DistributionMapping& owners) {
  std::unique_ptr<Level> fresh = make_level(level, boxes, owners);
  count(fresh->fill(level_at(level), *levels_[level - 1]));
  levels_[level] = std::move(fresh);
}

void Hierarchy::ErrorEst(int level, amrex::TagBoxArray& tags, amrex::Real /*time*/, int /*grow*/) {
  levels_[level]->fill_ghosts(now, level_at(level - 1));
  std::vector<double> values;
  for (int n = 0; n < tags.local_size(); ++n) {
    const State& state = levels_[level]->states(now).blocks[n];
    const uct::Box read = state.grid.cell_box(1);
    values.resize(read.size());
    const uct::View<double> q = uct::dense_view(values.data(), read);
    uct::for_each_index(read, [&](Index3 cell) {
      q(cell) = problem_.indicator ? problem_.indicator(state.conserved(cell))
                                   : state.primitive(problem_.gas, cell).p;
    });
    const uct::View<char> tagged = uct::array4_view(tags.atLocalIdx(n).array(), 0, state.grid);
    uct::for_each_index(state.grid.cell_box(), [&](Index3 cell) {
      double slope = 0;
      for (int axis = 0; axis < dimensions; ++axis)
        slope += uct::square((q(cell + uct::unit(axis)) - q(cell - uct::unit(axis))) / 2);
      if (problem_.indicator ? q(cell) > problem_.threshold
                             : slope > uct::square(problem_.threshold * q(cell)))
        tagged(cell) = amrex::TagBox::SET;
    });
  }
}

uct::Totals Hierarchy::totals() const {
  auto sums = uct::Totals{}.as_array();
  for (const State& state : levels_[0]->states(now).blocks)
    std::ranges::transform(sums, uct::totals(state).as_array(), sums.begin(), std::plus<>());
  ReduceRealSum(sums.data(), sums.size());
  return uct::Totals::from_array(sums);
}

double Hierarchy::max_div_b() const {
  std::array<double, 2> most{};
  for (int level = 0; level <= finest_level; ++level) {
    for (const State& state : levels_[level]->states(now).blocks) {
      const uct::DivergenceError error = uct::divergence_error(state);
      most = {std::max(most[0], error.divergence), std::max(most[1], error.field)};
    }
  }
  ReduceRealMax(most.data(), most.size());
  return uct::DivergenceError{most[0], most[1]}.relative();
}

double Hierarchy::error() const {
  using Values = std::array<double, 8>;
  Values sums{};
  for (int level = 0; level <= finest_level; ++level) {
    const Level& own = *levels_[level];
    const Marks covered(
        own.layout, 0,
        level < finest_level ? amrex::coarsen(boxArray(level + 1), 2) : amrex::BoxArray(),
        own.period);
    const double share = 1 / static_cast<double>(own.layout.domain.cell_box().size());
    for (std::size_t block = 0; block < covered.blocks.size(); ++block) {
      const State& state = own.states(now).blocks[block];
      uct::for_each_index(state.grid.cell_box(), [&](Index3 cell) {
        if (covered.blocks[block](cell) != 0) return;
        const auto found = std::bit_cast<Values>(state.conserved(cell));
        const auto exact = std::bit_cast<Values>(
            uct::to_conserved(problem_.gas, problem_.exact(state.grid.cell_centre(cell))));
        for (std::size_t n = 0; n < sums.size(); ++n)
          sums[n] += share * std::abs(found[n] - exact[n]);
      });
    }
  }
  ReduceRealSum(sums.data(), sums.size());
  return std::sqrt(std::inner_product(sums.begin(), sums.end(), sums.begin(), 0.0));
}

}  // namespace app
