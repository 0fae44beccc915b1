// All levels take the same time step, so no flux registers are needed.
#pragma once

#include <AMReX_AmrCore.H>

#include <memory>
#include <uct/grid/diagnostics.hpp>
#include <uct/integrator/integrator.hpp>

#include "level.hpp"
#include "problems.hpp"

namespace app {

/// What a run has accumulated.
struct Record {
  double time = 0;
  std::int64_t steps = 0, regrids = 0;
  std::int64_t cell_steps = 0;  // of the blocks that were advanced
  std::int64_t repairs = 0;
  uct::Totals start{};
};

class Hierarchy final : public amrex::AmrCore {
 public:
  /// The mesh is that of the `amr.*` and `geometry.*` inputs.
  explicit Hierarchy(Problem problem, double cfl);

  void start();
  /// Throws if a cell is unphysical.
  double stable_dt();
  void step(double end);
  void adapt();

  [[nodiscard]] const Record& record() const { return record_; }
  /// Level 0 holds the means of all the others.
  [[nodiscard]] uct::Totals totals() const;
  [[nodiscard]] double max_div_b() const;
  /// The root of the summed squares of the mean absolute errors, over the cells with no children.
  [[nodiscard]] double error() const;

  void write_plotfile(const std::string& path) const;
  void write_checkpoint(const std::string& path) const;
  void read_checkpoint(const std::string& path);

 private:
  void ErrorEst(int level, amrex::TagBoxArray& tags, amrex::Real time, int grow) override;
  void MakeNewLevelFromScratch(int level, amrex::Real time, const amrex::BoxArray& boxes,
                               const amrex::DistributionMapping& owners) override;
  void MakeNewLevelFromCoarse(int level, amrex::Real time, const amrex::BoxArray& boxes,
                              const amrex::DistributionMapping& owners) override;
  void RemakeLevel(int level, amrex::Real time, const amrex::BoxArray& boxes,
                   const amrex::DistributionMapping& owners) override;
  void ClearLevel(int level) override { levels_[level].reset(); }

  /// Null if there is no such level.
  [[nodiscard]] Level* level_at(int level) const;
  [[nodiscard]] std::unique_ptr<Level> make_level(int level, const amrex::BoxArray& boxes,
                                                  const amrex::DistributionMapping& owners) const;
  /// Call after each change of the boxes.
  void connect_mesh();
  uct::Repairs restrict_all(int copy);
  void count(const uct::Repairs& repairs);

  Problem problem_;
  uct::Integrator<double> integrator_;
  std::vector<std::unique_ptr<Level>> levels_;
  uct::Mesh<double> mesh_;
  std::map<int, std::vector<State>> copies_;  // of its blocks
  double stable_dt_ = 0;
  Record record_;
};

}  // namespace app
