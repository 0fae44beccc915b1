// uct-amrex: adaptive MHD on AMReX. docs/refinement.md lists its inputs.
#include <AMReX_ParmParse.H>

#include <iostream>

#include "hierarchy.hpp"

namespace app {
namespace {

template <class Value>
Value input(const char* name, Value preset) {
  amrex::ParmParse().queryAdd(name, preset);
  return preset;
}

void set_mesh_defaults(const Problem& problem) {
  const auto along_axes = [](Vector3 r) {
    return std::vector<double>{AMREX_D_DECL(r.x, r.y, r.z)};
  };
  amrex::ParmParse geometry("geometry");
  geometry.addarr("prob_lo", along_axes(problem.lower));
  geometry.addarr("prob_hi", along_axes(problem.upper));
  geometry.addarr("is_periodic", std::vector<int>(dimensions, 1));
  const Vector3 size = problem.upper - problem.lower;
  std::vector<int> cells(dimensions, dimensions == 2 ? 64 : 32);
  cells[0] *= static_cast<int>(std::lround(size.x / size.y));
  if (amrex::ParmParse amr("amr"); !amr.contains("n_cell")) amr.addarr("n_cell", cells);
  input("amr.max_level", 2);
  input("amr.blocking_factor", 8);
  input("amr.max_grid_size", 32);
  input("amr.n_error_buf", 2);
  input("amr.refine_grid_layout", 0);  // so that the mesh does not depend on the ranks
}

double drift(const uct::Totals& start, const uct::Totals& end) {
  const Vector3 push = end.momentum - start.momentum;
  return std::max({std::abs(end.mass / start.mass - 1), std::abs(end.energy / start.energy - 1),
                   std::sqrt(dot(push, push) / (2 * start.mass * start.energy))});
}

void run() {
  Problem problem = problem_named(input<std::string>("problem", "orszag-tang"), dimensions);
  problem.threshold = input("threshold", problem.threshold);
  const double end = input("t_end", problem.t_end);
  const int max_steps = input("max_steps", std::numeric_limits<int>::max());
  const int regrid_every = input("regrid_every", 4);
  const int save_every = input("save_every", 0);
  const auto restart = input<std::string>("restart", "");
  const auto output = input<std::string>("output", "out/" + problem.name + "-amr");
  set_mesh_defaults(problem);
  Hierarchy mesh(problem, input("cfl", uct::default_cfl(dimensions)));
  for (const std::string& unused : amrex::ParmParse::getUnusedInputs()) {
    if (unused.find('.') > unused.find(' '))
      throw std::invalid_argument("unknown input: " + unused);
  }
  restart.empty() ? mesh.start() : mesh.read_checkpoint(restart);

  const Record& record = mesh.record();
  const auto save = [&] {
    mesh.stable_dt();  // so that no unphysical state is saved or reported
    if (output == "none") return;
    const int step = static_cast<int>(record.steps);
    mesh.write_plotfile(amrex::Concatenate(output + "/plt", step, 6));
    mesh.write_checkpoint(amrex::Concatenate(output + "/chk", step, 6));
  };
  const auto is_due = [&](int every) { return every > 0 && record.steps % every == 0; };
  const auto goes_on = [&] { return record.time < end && record.steps < max_steps; };
  double seconds = 0;
  while (goes_on()) {
    const double start = amrex::second();
    if (record.steps > 0 && mesh.maxLevel() > 0 && is_due(regrid_every)) mesh.adapt();
    mesh.step(end);
    seconds += amrex::second() - start;
    if (is_due(save_every) && goes_on()) save();
  }
  save();

  const uct::Totals totals = mesh.totals();
  std::ostringstream figures;
  figures.precision(17);
  figures << "time " << record.time << "\nsteps " << record.steps << "\nregrids " << record.regrids
          << "\nlevels " << mesh.finestLevel() + 1 << "\ncell_steps " << record.cell_steps
          << "\nseconds " << seconds << "\nrepairs " << record.repairs << "\nmax_div_b "
          << mesh.max_div_b() << "\ndrift_of_totals " << drift(record.start, totals)
          << "\nmagnetic_energy_ratio " << totals.magnetic_energy / record.start.magnetic_energy
          << '\n';
  if (problem.exact && record.time == problem.t_end) figures << "l1_error " << mesh.error() << '\n';
  amrex::Print() << figures.str();
}

}  // namespace
}  // namespace app

int main(int argc, char** argv) {
  amrex::Initialize(argc, argv);
  try {
    app::run();
  } catch (const std::exception& error) {
    std::cerr << "error: " << error.what() << '\n';
    if (amrex::ParallelDescriptor::NProcs() > 1) amrex::ParallelDescriptor::Abort(1, false);
    amrex::Finalize();
    return 1;
  }
  amrex::Finalize();
}
