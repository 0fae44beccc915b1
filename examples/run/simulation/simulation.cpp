#include "run/simulation/simulation.hpp"

#include <chrono>
#include <uct/grid/diagnostics.hpp>
#include <uct/repair/precision.hpp>

#include "run/output/snapshot.hpp"
#include "run/simulation/measure.hpp"
#include "run/system/machine.hpp"
#include "run/system/ranks.hpp"

namespace run {
namespace {

Index3 wanted_blocks(const Request& request) {
  return slides(request) ? Index3{0, 1, 0} : Index3{};
}

/// The state, two Runge-Kutta registers, a third for split terms, and the arrays of the terms.
int ghosts_of(const Request& request) {
  return ghosts_of(request.scheme, stepper_named(request.settings.text("stepper")));
}

double bytes_needed(const Request& request, const uct::Grid& block, int ghosts) {
  const bool energy = has_energy(request.setup.gas);
  const Settings& s = request.settings;
  const bool diffuses = s.has("resistivity") || s.has("ambipolar") || s.has("viscosity");
  const bool has_one_register =
      s.text("stepper") == "hancock" && !diffuses && !request.setup.field_source;
  const int states =
      (has_one_register && !request.setup.shear && !request.setup.potential ? 2 : 3) +
      (diffuses ? (s.text("diffusion-stepping") == "rkl2" ? 4 : 1) : 0) +
      (slides(request) ? 1 : 0) + (request.setup.potential ? 1 : 0) +
      (request.setup.equilibrium ? 3 : 0);
  return static_cast<double>(block.cell_box(ghosts).size()) * (states * (energy ? 8 : 7) * 8 + 1);
}

uct::Repairs of_all_ranks(const uct::Repairs& own) {
  Numbers sums{own.energy_added, own.mass_added};
  for (const RepairCount& each : repair_counts)
    sums.push_back(static_cast<double>(own.*each.member));
  ranks::sum(sums);
  uct::Repairs all{.energy_added = sums[0], .retries = own.retries, .mass_added = sums[1]};
  for (std::size_t n = 0; n < repair_counts.size(); ++n)
    all.*repair_counts[n].member = std::llround(sums[2 + n]);
  return all;
}

uct::Diffusion diffusion_of(const Settings& s) {
  using enum uct::DiffusionStepping;
  const std::string& stepping = s.text("diffusion-stepping");
  return {s.value_or("resistivity", 0), s.value_or("ambipolar", 0), s.value_or("viscosity", 0),
          stepping == "rkl2"       ? rkl2
          : stepping == "explicit" ? explicit_stages
                                   : automatic};
}

template <uct::Precision Real>
std::function<void(const uct::Stage<Real>&)> field_source(const Setup& setup,
                                                          const uct::Grid& block) {
  const auto rates = std::make_shared<const uct::Fields<double>>(block, uct::Layout{0, false});
  setup.field_source(*rates);
  return [rates](const uct::Stage<Real>& stage) {
    for (int axis = 0; axis < 3; ++axis) {
      uct::parallel_for_each_index(
          rates->field[axis].box(),
          [&, field = stage.output.field[axis], rate = rates->field[axis]](Index3 face) {
            field(face) += static_cast<Real>(stage.dt * rate(face));
          });
    }
  };
}

template <uct::Precision Real>
uct::Options<Real> options_for(const Request& request, const uct::Grid& block) {
  const Settings& s = request.settings;
  const Setup& setup = request.setup;
  constexpr double none = uct::huge<double>;
  uct::Options<Real> options{
      .stepper = stepper_named(s.text("stepper")),
      .cfl = s["cfl"],
      .flux_correction = s.flag("flux-correction"),
      .energy_correction = s.flag("energy-correction"),
      .pressure_repair = s.flag("pressure-repair"),
      .limits = {s.value_or("min-density", 0), s.value_or("min-pressure", 0),
                 s.value_or("max-speed", none), s.value_or("max-alfven-speed", none)},
      .potential = setup.potential};
  // A snapshot is verified by its hash. Its div B is accumulated round-off, in any precision.
  options.divergence_tolerance =
      request.restart.empty() ? s.value_or("divergence-tolerance", options.divergence_tolerance)
                              : none;
  if (s.has("density-floor")) options.floors = {s["density-floor"], s["pressure-floor"]};
  if (setup.is_meant_to_drain && !s.has("boundaries")) {
    options.warn = [warn = options.warn](const std::string& text) {
      if (!text.starts_with("stratified gas rests on a diode")) warn(text);
    };
  }
  set_diffusion(options, diffusion_of(s));
  if (setup.field_source) options.source = field_source<Real>(setup, block);
  if (!setup.equilibrium) return options;
  options.equilibrium = [setup](const uct::StateView<Real>& state) {
    const uct::Fields<double> steady(state.grid, {0, has_energy(setup.gas)});
    setup.field(steady);
    set_gas(steady, setup.gas, [&](Vector3 r, Index3 /*cell*/) { return setup.equilibrium(r); });
    steady.for_each_component([&](int n) {
      uct::for_each_index(steady.box(n),
                          [&](Index3 at) { state[n](at) = static_cast<Real>(steady[n](at)); });
    });
  };
  return options;
}

}  // namespace

Simulation::Simulation(const Request& request)
    : request_(request),
      blocks_(request.domain, ranks::count(), ghosts_of(request), wanted_blocks(request)),
      inflows_(inflows_of(request)) {
  const Setup& setup = request.setup;
  const int ghosts = ghosts_of(request);
  const uct::Grid block = blocks_.block(ranks::mine());
  require_memory(bytes_needed(request, block, ghosts));

  if (request.restart.empty()) {
    start_inflows(inflows_, request);
  } else {
    read_snapshot_inflows(request, inflows_);
  }
  if (request.settings.text("precision") == "double") {
    build_solver<double>(block, ghosts);
  } else {
    build_solver<float>(block, ghosts);
  }
  state_ = uct::Fields<double>(block, {ghosts, has_energy(setup.gas)});
  if (request.restart.empty()) {
    setup.fill(state_);
  } else {
    record_ = read_snapshot(request.restart, state_);
    if (request.changes_precision)
      record_.repairs += of_all_ranks(uct::resolve_pressure_in_single(state_));
  }
  check();
  dt_ = solver_->stable_dt(state_, record_.time);
}

template <uct::Precision Real>
void Simulation::build_solver(const uct::Grid& block, int ghosts) {
  const Setup& setup = request_.setup;
  uct::Options<Real> options = options_for<Real>(request_, block);
  uct::Boundaries boundaries = setup.boundaries;
  connect_inflows(inflows_, request_, boundaries);
  uct::BlockLinks<Real> links;
  connection_ =
      ranks::connect(request_.domain, boundaries, ghosts, wanted_blocks(request_), options, links);
  solver_ = setup.shear
                ? make_shearing_box(setup.gas, request_.scheme, options, block, *setup.shear, links)
                : make_solver(setup.gas, request_.scheme, options);
}

void Simulation::check() const {
  try {
    solver_->check(state_, record_.time);
  } catch (const uct::UnphysicalState& error) {
    if (!request_.setup.load || error.variable() != "div B") throw;
    throw std::invalid_argument(message(
        request_.settings.text("initial"), ": ", error.what(),
        ". The datasets field_x, field_y and field_z must have div B = 0, and be the same at both "
        "ends of a periodic axis. The curl of potential_x... has div B = 0 by itself"));
  }
}

bool Simulation::finished() const {
  const Settings& s = request_.settings;
  return record_.time >= s["t-end"] ||
         (s.has("steps") && static_cast<double>(record_.steps) >= s["steps"]);
}

void Simulation::step() {
  if (stall_) std::rethrow_exception(stall_);
  const auto start = std::chrono::steady_clock::now();
  uct::Clock clock{.time = record_.time, .stable_dt = dt_};
  if (!request_.settings.has("steps")) clock.most_steps_left = uct::hopeless_step_count;
  try {
    solver_->step_towards(state_, clock, request_.settings["t-end"]);
  } catch (const uct::StalledRun&) {
    if (clock.steps == 0) throw;
    // This step was taken, so it gets its record and its output before the next call throws.
    stall_ = std::current_exception();
  }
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
  if (request_.setup.geometry != Geometry::cartesian) {
    double momentum = uct::angular_momentum<double>(state_);
    ranks::sum({&momentum, 1});
    row.emplace_back("angular_momentum", momentum);
  }
  if (const auto& potential = request_.setup.potential) {
    double energy = uct::potential_energy(state_, potential);
    ranks::sum({&energy, 1});
    row.emplace_back("potential_energy", energy);
  }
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
