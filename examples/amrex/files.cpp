// Plotfiles and checkpoints, in AMReX's own formats.
#include <AMReX_PlotFileUtil.H>
#include <AMReX_VisMF.H>

#include <fstream>
#include <sstream>

#include "hierarchy.hpp"

namespace app {
namespace {

constexpr const char* format = "uct-amrex-checkpoint-1";

std::string part_path(const std::string& path, int level, std::size_t part) {
  return amrex::MultiFabFileFullPrefix(level, path, "Level_", "part" + std::to_string(part));
}

/// A plotfile's header does not say which axes are periodic, so yt looks for that in job_info. Some
/// of its readers take the one key, and some the other.
void write_job_info(const std::string& path, const amrex::Geometry& domain) {
  std::ofstream file(path + "/job_info");
  file << "# uct-amrex\n";
  for (const char* key : {"geometry.is_periodic", "Prob.lo_bc"}) {
    file << key << " =";
    for (int axis = 0; axis < AMREX_SPACEDIM; ++axis)
      file << (domain.isPeriodic(axis) ? " 1" : " 0");
    file << '\n';
  }
  if (!file.flush()) throw std::runtime_error("cannot write " + path + "/job_info");
}

}  // namespace

void Hierarchy::write_plotfile(const std::string& path) const {
  // yt knows the velocity only by the last three names.
  const amrex::Vector<std::string> names{"density",    "velocity_x", "velocity_y", "velocity_z",
                                         "pressure",   "field_x",    "field_y",    "field_z",
                                         "x_velocity", "y_velocity", "z_velocity"};
  amrex::Vector<amrex::MultiFab> primitives;
  for (int level = 0; level <= finest_level; ++level) {
    amrex::MultiFab& cells =
        primitives.emplace_back(boxArray(level), DistributionMap(level), names.size(), 0);
    for (int block = 0; block < cells.local_size(); ++block) {
      const State& state = levels_[level]->states(now).blocks[block];
      for (int n = 0; n < names.size(); ++n) {
        const uct::View<double> view =
            uct::array4_view(cells.atLocalIdx(block).array(), n, state.grid);
        uct::for_each_index(state.grid.cell_box(), [&](Index3 cell) {
          const auto [rho, vx, vy, vz, p, bx, by, bz] = state.primitive(problem_.gas, cell);
          view(cell) = std::array{rho, vx, vy, vz, p, bx, by, bz, vx, vy, vz}[n];
        });
      }
    }
  }
  amrex::WriteMultiLevelPlotfile(
      path, finest_level + 1, amrex::GetVecOfConstPtrs(primitives), names, Geom(), record_.time,
      amrex::Vector<int>(finest_level + 1, static_cast<int>(record_.steps)), refRatio());
  if (amrex::ParallelDescriptor::IOProcessor()) write_job_info(path, Geom(0));
}

/// The header is written last, so a checkpoint that has one is complete.
void Hierarchy::write_checkpoint(const std::string& path) const {
  amrex::PreBuildDirectorHierarchy(path, "Level_", finest_level + 1, true);
  for (int level = 0; level <= finest_level; ++level) {
    const std::vector<amrex::MultiFab>& parts = levels_[level]->states(now).parts;
    for (std::size_t n = 0; n < parts.size(); ++n)
      amrex::VisMF::Write(parts[n], part_path(path, level, n));
  }
  amrex::ParallelDescriptor::Barrier();
  if (!amrex::ParallelDescriptor::IOProcessor()) return;
  std::ofstream header(path + "/Header");
  header.precision(17);
  header << format << ' ' << problem_.name << ' ' << Geom(0).Domain() << ' ' << finest_level << '\n'
         << record_.time << ' ' << record_.steps << ' ' << record_.regrids << ' '
         << record_.cell_steps << ' ' << record_.repairs << '\n';
  for (const double total : record_.start.as_array()) header << total << '\n';
  for (int level = 0; level <= finest_level; ++level) boxArray(level).writeOn(header) << '\n';
  if (!header.flush()) throw std::runtime_error("cannot write " + path + "/Header");
}

void Hierarchy::read_checkpoint(const std::string& path) {
  std::ifstream header(path + "/Header");
  std::string word;
  if (!(header >> word) || word != format)
    throw std::invalid_argument(path + " is not a whole checkpoint of uct-amrex");
  amrex::Box domain;
  header >> word >> domain >> finest_level >> record_.time >> record_.steps >> record_.regrids >>
      record_.cell_steps >> record_.repairs;
  auto start = record_.start.as_array();
  for (double& total : start) header >> total;
  if (!header) throw std::invalid_argument(path + "/Header is damaged");
  if (word != problem_.name || domain != Geom(0).Domain() || finest_level > max_level) {
    std::ostringstream cause;
    cause << path << " is of problem=" << word << ", with amr.n_cell=" << domain.size()
          << " and amr.max_level=" << finest_level << " or more";
    throw std::invalid_argument(cause.str());
  }
  record_.start = uct::Totals::from_array(start);
  for (int level = 0; level <= finest_level; ++level) {
    amrex::BoxArray boxes;
    boxes.readFrom(header);
    SetBoxArray(level, boxes);
    SetDistributionMap(level, amrex::DistributionMapping(boxes));
    levels_[level] = make_level(level, boxes, DistributionMap(level));
    std::vector<amrex::MultiFab>& parts = levels_[level]->states(now).parts;
    for (std::size_t n = 0; n < parts.size(); ++n)
      amrex::VisMF::Read(parts[n], part_path(path, level, n));
  }
  connect_mesh();
}

}  // namespace app
