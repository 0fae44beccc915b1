// The levels of a run. They all take the same time step, so no flux registers are needed.
#pragma once

#include <AMReX_AmrCore.H>

#include <memory>

#include "level.hpp"
#include "plan.hpp"
#include "run/simulation/compiled_once.hpp"

namespace run::adaptive {

/// Every rank must make the same calls.
class Hierarchy final : public amrex::AmrCore {
 public:
  /// Sets up the problem or reads its checkpoint, and checks the state. `plan` must outlive it.
  explicit Hierarchy(const Plan& plan);

  /// Takes one step, with a smaller Δt if it must. If even that fails, it throws and the state is
  /// as it was.
  void step();
  /// Tags the cells anew, and moves the levels to them.
  void adapt();

  [[nodiscard]] const MeshRecord& record() const { return record_; }
  /// The present row of the history, from the cells that no finer level covers.
  [[nodiscard]] Figures measure() const;
  void add_to_history() { record_.history.add(measure()); }
  /// Of level 0, which holds the means of all the others.
  [[nodiscard]] uct::Totals totals() const;
  [[nodiscard]] std::string hash() const;

  void write_plotfile(const std::string& path) const;
  void write_checkpoint(const std::string& path) const;

 private:
  void ErrorEst(int level, amrex::TagBoxArray& tags, amrex::Real time, int grow) override;
  void MakeNewLevelFromScratch(int level, amrex::Real time, const amrex::BoxArray& boxes,
                               const amrex::DistributionMapping& owners) override;
  void MakeNewLevelFromCoarse(int level, amrex::Real time, const amrex::BoxArray& boxes,
                              const amrex::DistributionMapping& owners) override;
  void RemakeLevel(int level, amrex::Real time, const amrex::BoxArray& boxes,
                   const amrex::DistributionMapping& owners) override;
  void ClearLevel(int level) override;

  /// Every box of a level is a multiple of this.
  [[nodiscard]] amrex::IntVect granule(int level) const;
  void require_room_for_ghosts() const;
  void start();
  void read_checkpoint(const Checkpoint& header);
  void check();

  /// Null if there is no such level.
  [[nodiscard]] Level* level_at(int level) const;
  [[nodiscard]] std::unique_ptr<Level> make_level(int level, const amrex::BoxArray& boxes,
                                                  const amrex::DistributionMapping& owners) const;
  [[nodiscard]] std::vector<State> leaves() const;
  /// Call it after each change of the boxes.
  void connect_mesh();
  void connect_levels();
  /// Sets the covered cells of the levels from `finest` − 1 down to `coarsest`.
  uct::Repairs restrict_levels(int copy, int finest, int coarsest);

  const Plan& plan_;
  Inflows inflows_;
  LevelRules rules_;
  uct::Integrator<double> integrator_;
  std::vector<std::unique_ptr<Level>> levels_;
  MeshRecord record_;
  /// Of this rank, in making the levels that have changed since the last step.
  uct::Repairs new_repairs_;
  bool has_changed_ = false;

  /// The blocks that take steps, and the level and the local number of each.
  uct::Mesh<double> mesh_;
  std::vector<std::pair<int, int>> places_;
  std::map<int, std::vector<State>> copies_;
  /// The finest level that fills the domain. The stages need none of the coarser ones.
  int base_level_ = 0;
  std::int64_t stepped_cells_ = 0;  // of all ranks
  double stable_dt_ = 0;            // or zero if it is not known
};

}  // namespace run::adaptive
