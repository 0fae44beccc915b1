// The driver's problems, with the defaults that they have on an adaptive mesh.
#pragma once

#include "criteria.hpp"

namespace run::adaptive {

const std::vector<Problem>& adaptive_problems();
/// Throws with the choices, or with the reason that one of the driver's cannot be refined.
const Problem& adaptive_problem(const std::string& name);

/// Of level 0: 64 along the shortest side in 2D, and 32 in 3D.
Numbers default_cells(const Problem& problem);

double default_threshold(const std::string& problem);
/// Where a problem is refined, unless the user says otherwise. `s` has its parameters.
std::vector<Criterion> own_criteria(const std::string& problem, const Settings& s,
                                    double threshold);

}  // namespace run::adaptive
