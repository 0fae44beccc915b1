#include "run/simulation/simulation.hpp"

#include <chrono>
#include <uct/integrator/unphysical_state.hpp>

#include "run/output/snapshot.hpp"
#include "run/simulation/measure.hpp"
#include "run/system/machine.hpp"
#include "run/system/ranks.hpp"

namespace run {
namespace {

constexpr int max_halvings = 10;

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
  std::array counts{static_cast<double>(own.first_order), static_cast<double>(own.density_floor),
                    static_cast<double>(own.pressure_floor)};
  ranks::sum(counts);
  return {std::llround(counts[0]), std::llround(counts[1]), std::llround(counts[2])};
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
  }
  solver_->check(state_, record_.time);
  dt_ = solver_->stable_dt(state_);
}

template <uct::Precision Real>
void Simulation::build_solver(const uct::Grid& block, int ghosts) {
  const Settings& s = request_.settings;
  const Setup& setup = request_.setup;
  uct::Options<Real> options{.stepper = stepper_named(s.text("stepper")),
                             .cfl = s["cfl"],
                             .flux_correction = s.flag("flux-correction"),
                             .energy_correction = s.flag("energy-correction")};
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
  const double end = request_.settings["t-end"];
  double dt = std::min(dt_, end - record_.time);
  for (int halvings = 0;; ++halvings, dt /= 2) {
    try {
      const uct::StepReport report = solver_->step(state_, record_.time, dt);
      record_.time = dt == end - record_.time ? end : record_.time + dt;
      record_.steps += 1;
      record_.retries += halvings;
      record_.repairs += of_all_ranks(report.repairs);
      dt_ = report.stable_dt;
      break;
    } catch (const uct::UnphysicalState&) {
      if (halvings == max_halvings) throw;
    }
  }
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
