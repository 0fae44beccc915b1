// How the levels are made, and made anew.
#include "hierarchy.hpp"

#include "run/simulation/measure.hpp"
#include "run/simulation/policy_list.hpp"
#include "run/simulation/step_options.hpp"
#include "run/system/machine.hpp"
#include "run/system/ranks.hpp"

namespace run::adaptive {
namespace {

uct::Integrator<double> make_integrator(const Request& request) {
  uct::Options<double> options = options_for<double>(request, request.domain);
  options.max_over_blocks = ranks::maximum;
  return std::visit(
      [&](const auto& eos) {
        return uct::Integrator<double>(named_scheme(eos, request.scheme), options);
      },
      request.setup.gas);
}

/// Sets a block to the means of an initial file that has its cells halved `finer` times.
uct::Repairs load(const Setup& setup, const State& block, int finer) {
  if (finer == 0) {
    setup.fill(block);
    return {};
  }
  const uct::Fields<double> fine(block.grid.refined(), {0, has_energy(setup.gas)});
  uct::Repairs repairs = load(setup, fine, finer - 1);
  return repairs += uct::restrict_state<double>(fine, block, block.grid.cell_box());
}

}  // namespace

Hierarchy::Hierarchy(const Plan& plan)
    : plan_(plan),
      inflows_(inflows_of(plan.request)),
      integrator_(make_integrator(plan.request)),
      levels_(max_level + 1) {
  const Setup& setup = plan.request.setup;
  rules_ = {(integrator_.ghosts() + 1) / 2 * 2, setup.boundaries, setup.potential};
  require_room_for_ghosts();
  checkInput();
  constexpr double copies = 3;
  require_memory(Geom(0).Domain().d_numPts() / ranks::count() * copies *
                 sizeof(uct::Conserved<double>));
  plan.restart ? read_checkpoint(*plan.restart) : start();
  record_.heed_cooling(plan.request.settings);
  check();
  if (record_.history.rows.empty()) add_to_history();
}

amrex::IntVect Hierarchy::granule(int level) const {
  return min(blockingFactor(level), maxGridSize(level));
}

/// Levels lie half a granule apart or more, and so do a fine level and a boundary that it does not
/// touch.
void Hierarchy::require_room_for_ghosts() const {
  for (int level = 0; level <= max_level; ++level) {
    for (int axis = 0; axis < dimensions; ++axis) {
      const int size = granule(level)[axis];
      const bool wraps = Geom(0).isPeriodic(axis);
      if (level == 0 && wraps && max_level == 0) continue;
      require(std::has_single_bit(static_cast<unsigned>(size)) &&
                  maxGridSize(level)[axis] % size == 0 &&
                  Geom(level).Domain().length(axis) % size == 0,
              "amr.max_grid_size and amr.n_cell must be multiples of amr.blocking_factor, but on "
              "level ",
              level, " they are ", maxGridSize(level)[axis], ", ",
              Geom(level).Domain().length(axis), " and ", blockingFactor(level)[axis],
              ". The blocking factor may differ by level, as in amr.blocking_factor=4 8");
      const int for_nesting = wraps && n_proper >= rules_.margin() ? 2 : 2 * rules_.margin();
      const int least = level > 0 ? for_nesting : wraps ? 1 : rules_.ghosts;
      require(size >= least, "amr.blocking_factor and amr.max_grid_size must be at least ",
              std::bit_ceil(static_cast<unsigned>(least)), " on level ", level, ", for the ",
              rules_.ghosts, " ghost layers of this scheme");
    }
  }
}

void Hierarchy::start() {
  start_inflows(inflows_, plan_.request);
  connect_inflows(inflows_, plan_.request, rules_.boundaries, max_level > 0);
  // `InitFromScratch` aborts if the only tags on a small level lie in the buffer beyond the domain.
  finest_level = 0;
  SetBoxArray(0, MakeBaseGrids());
  SetDistributionMap(0, amrex::DistributionMapping(boxArray(0)));
  MakeNewLevelFromScratch(0, 0, boxArray(0), DistributionMap(0));
  // Each pass adds a level, and a few more let the boxes settle.
  for (int pass = 0; pass < max_level + 4 && std::exchange(has_changed_, false); ++pass)
    regrid(0, 0);
  new_repairs_ += restrict_levels(now, finest_level, 0);
  new_repairs_.energy_added = 0;  // which is part of the initial data
  connect_mesh();
  record_.start = totals();
}

void Hierarchy::check() {
  try {
    integrator_.check(mesh_, record_.time);
  } catch (const uct::UnphysicalState& error) {
    if (error.variable() != "div B") throw;
    throw std::invalid_argument(message(
        error.what(),
        ". The field must have div B = 0, and be the same at both ends of a periodic axis"));
  }
  stable_dt_ = integrator_.stable_dt(mesh_, record_.time);
}

void Hierarchy::adapt() {
  const Setup& setup = plan_.request.setup;
  const auto in_potential = [&] { return setup.potential ? potential_energy(leaves(), setup) : 0; };
  // What a repair has added to a covered cell joins the solution when that cell is uncovered.
  const bool has_repairs = record_.repairs.pressure_repair > 0;
  const auto in_gas = [&] { return has_repairs ? totals_of(leaves()).energy : 0; };
  const double potential_before = in_potential();
  const double gas_before = in_gas();
  regrid(0, record_.time);
  ++record_.regrids;
  if (!has_changed_) return;
  HugePageArena::shared().trim();
  if (has_repairs) new_repairs_.energy_added = 0;
  connect_mesh();
  record_.repairs.energy_added += in_gas() - gas_before;
  record_.regrid_energy += in_potential() - potential_before;
}

Level* Hierarchy::level_at(int level) const {
  return level >= 0 && level <= max_level ? levels_[level].get() : nullptr;
}

std::unique_ptr<Level> Hierarchy::make_level(int level, const amrex::BoxArray& boxes,
                                             const amrex::DistributionMapping& owners) const {
  const Setup& setup = plan_.request.setup;
  const amrex::IntVect cells = Geom(level).Domain().size();
  const Layout layout{boxes, owners, setup.grid({cells.begin(), cells.end()}),
                      has_energy(setup.gas)};
  return std::make_unique<Level>(layout, Geom(level), rules_, level_at(level - 1));
}

void Hierarchy::MakeNewLevelFromScratch(int level, amrex::Real /*time*/,
                                        const amrex::BoxArray& boxes,
                                        const amrex::DistributionMapping& owners) {
  const Setup& setup = plan_.request.setup;
  Level& fresh = *(levels_[level] = make_level(level, boxes, owners));
  has_changed_ = true;
  if (setup.load && level > plan_.data_level) {
    new_repairs_ += fresh.fill(nullptr, *levels_[level - 1]);
    return;
  }
  for (const State& block : fresh.states(now).blocks) {
    if (setup.load) {
      new_repairs_ += load(setup, block, plan_.data_level - level);
    } else {
      setup.fill(block, 1 << (max_level - level));
    }
  }
  // The two boundaries of a periodic axis sample the potential separately.
  for (amrex::MultiFab& part : fresh.states(now).parts)
    part.OverrideSync(Geom(level).periodicity());
}

void Hierarchy::MakeNewLevelFromCoarse(int level, amrex::Real time, const amrex::BoxArray& boxes,
                                       const amrex::DistributionMapping& owners) {
  RemakeLevel(level, time, boxes, owners);
}

void Hierarchy::RemakeLevel(int level, amrex::Real time, const amrex::BoxArray& boxes,
                            const amrex::DistributionMapping& owners) {
  const Level* old = level_at(level);
  if (old != nullptr && old->layout.boxes == boxes) return;
  if (record_.steps == 0) return MakeNewLevelFromScratch(level, time, boxes, owners);
  std::unique_ptr<Level> fresh = make_level(level, boxes, owners);
  new_repairs_ += fresh->fill(old, *levels_[level - 1]);
  levels_[level] = std::move(fresh);
  has_changed_ = true;
}

void Hierarchy::ClearLevel(int level) {
  levels_[level].reset();
  has_changed_ = true;
}

void Hierarchy::ErrorEst(int level, amrex::TagBoxArray& tags, amrex::Real time, int /*grow*/) {
  levels_[level]->fill_ghosts(now, level_at(level - 1));
  for (int n = 0; n < tags.local_size(); ++n) {
    const State& block = levels_[level]->states(now).blocks[n];
    rules_.apply_boundaries(block);
    const uct::View<char> tagged = uct::array4_view(tags.atLocalIdx(n).array(), 0, block.grid);
    for (const Criterion& criterion : plan_.criteria)
      criterion.tag(block, plan_.request.setup.gas, level, time, tagged, amrex::TagBox::SET);
  }
}

std::vector<State> Hierarchy::leaves() const {
  std::vector<State> found;
  for (int level = 0; level <= finest_level; ++level)
    levels_[level]->add_leaves(level_at(level + 1), found);
  return found;
}

Figures Hierarchy::measure() const {
  Figures row = record_.measure(plan_.request.setup, leaves(), stable_dt_);
  std::ranges::find(row, "repairs", &Figures::value_type::first)->second +=
      static_cast<double>(record_.earlier_repairs);
  row.emplace_back("levels", finest_level + 1);
  row.emplace_back("cells", static_cast<double>(stepped_cells_));
  return row;
}

uct::Totals Hierarchy::totals() const { return totals_of(levels_[0]->states(now).blocks); }

std::string Hierarchy::hash() const {
  std::vector<State> blocks;
  for (int level = 0; level <= finest_level; ++level)
    std::ranges::copy(levels_[level]->states(now).blocks, std::back_inserter(blocks));
  return state_hash(blocks);
}

}  // namespace run::adaptive
