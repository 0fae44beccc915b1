// The inputs of uct-amrex. docs/amrex.md describes them.
#pragma once

#include <AMReX_SPACE.H>

#include "problems/problem.hpp"

namespace run::adaptive {

inline constexpr int dimensions = AMREX_SPACEDIM;

/// `problem` and `restart`, which decide what the others are.
std::vector<Option> start_options();
/// Those of the driver that apply here, with the problem's parameters and defaults.
std::vector<Option> driver_options(const Problem& problem);
/// Those that AMReX's `AmrMesh` reads.
std::vector<Option> mesh_options();
/// When and where the mesh is refined, apart from the inputs of each indicator.
std::vector<Option> regrid_options();
/// What is written, and when.
std::vector<Option> file_options();

std::string help_of(const Problem* problem);

}  // namespace run::adaptive
