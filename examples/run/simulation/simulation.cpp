#include "run/simulation/simulation.hpp"

#include <chrono>
#include <uct/repair/precision.hpp>

#include "run/output/snapshot.hpp"
#include "run/simulation/measure.hpp"
#include "run/system/machine.hpp"
#include "run/system/ranks.hpp"

namespace run {
namespace {

Index3 wanted_blocks(const Request& request) {
  return request.setup.shear ? Index3{0, 1, 0} : Index3{};
}

/// The state, two Runge-Kutta registers, and the shearing box's shifted copies.
double bytes_needed(const Request& request, const uct::Grid& block, int ghosts) {
  const bool energy = has_energy(request.setup.gas);
  const int states = 3 + (request.setup.shear ? (energy ? 2 : 1) : 0);
  return static_cast<double>(block.cell_box(ghosts).size()) * (states * (energy ? 8 : 7) * 8 + 1);
}

uct::Repairs of_all_ranks(const uct::Repairs& own) {
  std::array sums{static_cast<double>(own.first_order), static_cast<double>(own.density_floor),
                  static_cast<double>(own.pressure_floor), static_cast<double>(own.pressure_repair),
                  own.energy_added};
  ranks::sum(sums);
  return {.first_order = std::llround(sums[0]),
          .density_floor = std::llround(sums[1]),
          .pressure_floor = std::llround(sums[2]),
          .pressure_repair = std::llround(sums[3]),
          .energy_added = sums[4],
          .retries = own.retries};
}

}  // namespace

Simulation::Simulation(const Request& request)
    : request_(request),
      blocks_(request.domain, ranks::count(), ghosts_of(request.scheme), wanted_blocks(request)) {
  const Setup& setup = request.setup;
  const int ghosts = ghosts_of(request.scheme);
  const uct::Grid block = blocks_.block(ranks::mine());
  require_memory(bytes_needed(request, block, ghosts));

  if (request.settings.text("precision") == "double") {
    build_solver<double>(block, ghosts);
  } else {
    build_solver<float>(block, ghosts);
  }
  state_ = uct::Fields<double>(block, {ghosts, has_energy(setup.gas)});
  if (request.restart.empty()) {
    initialise();
  } else {
    record_ = read_snapshot(request.restart, state_);
    if (request.changes_precision)
      record_.repairs += of_all_ranks(uct::resolve_pressure_in_single(state_));
  }
  solver_->check(state_, record_.time);
  dt_ = solver_->stable_dt(state_, record_.time);
}

template <uct::Precision Real>
void Simulation::build_solver(const uct::Grid& block, int ghosts) {
  const Settings& s = request_.settings;
  const Setup& setup = request_.setup;
  uct::Options<Real> options{.stepper = stepper_named(s.text("stepper")),
                             .cfl = s["cfl"],
                             .flux_correction = s.flag("flux-correction"),
                             .energy_correction = s.flag("energy-correction"),
                             .pressure_repair = s.flag("pressure-repair")};
  // A snapshot's hash vouches for it. Its div B is the round-off of all its past, in any precision.
  if (!request_.restart.empty()) options.divergence_tolerance = uct::huge<double>;
  if (s.has("density-floor")) options.floors = {s["density-floor"], s["pressure-floor"]};
  uct::BlockLinks<Real> links;
  connection_ = ranks::connect(request_.domain, setup.boundaries, ghosts, wanted_blocks(request_),
                               options, links);
  solver_ = setup.shear
                ? make_shearing_box(setup.gas, request_.scheme, options, block, *setup.shear, links)
                : make_solver(setup.gas, request_.scheme, options);
}

void Simulation::initialise() const {
  const Setup& setup = request_.setup;
  const uct::Grid& grid = state_.grid;
  setup.field(state_);
  std::visit(
      [&](const auto& eos) {
        uct::parallel_for_each_index(grid.cell_box(), [&](Index3 cell) {
          uct::set_cell(state_, eos, cell,
                        setup.fluid(grid.cell_centre(cell), cell + grid.offset()));
        });
      },
      setup.gas);
}

bool Simulation::finished() const {
  const Settings& s = request_.settings;
  return record_.time >= s["t-end"] ||
         (s.has("steps") && static_cast<double>(record_.steps) >= s["steps"]);
}

void Simulation::step() {
  const auto start = std::chrono::steady_clock::now();
  uct::Clock clock{.time = record_.time, .stable_dt = dt_};
  solver_->step_towards(state_, clock, request_.settings["t-end"]);
  record_.time = clock.time;
  record_.steps += 1;
  record_.repairs += of_all_ranks(clock.repairs);
  dt_ = clock.stable_dt;
  stepping_seconds_ +=
      std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  timed_steps_ += 1;
}

double Simulation::zone_cycles_per_second() const {
  const auto cells = static_cast<double>(request_.domain.cell_box().size());
  return timed_steps_ == 0 ? 0 : cells * static_cast<double>(timed_steps_) / stepping_seconds_;
}

Figures Simulation::measure() const {
  const Probe probe = make_probe(state_, request_.setup.gas, record_.time);
  Figures row{{"time", record_.time},
              {"steps", static_cast<double>(record_.steps)},
              {"dt", dt_},
              {"repairs", static_cast<double>(record_.repairs.total())}};
  std::ranges::copy(standard_figures(state_, request_.setup.gas), std::back_inserter(row));
  if (request_.setup.measure)
    std::ranges::copy(request_.setup.measure(probe), std::back_inserter(row));
  return row;
}

void Simulation::add_to_history(const Figures& row) {
  History& history = record_.history;
  history.columns.clear();
  history.rows.emplace_back();
  for (const auto& [name, value] : row) {
    history.columns.push_back(name);
    history.rows.back().push_back(value);
  }
}

}  // namespace run
