// Data that are too narrow, or end too sharply, for the mesh to add them up: forces, coefficients, and the
// sources, starts and boundary data of scalars.
#pragma once

#include "ensemble/problem.hpp"

namespace ensflow::detail {

// A warning for each whose integral on the mesh is notably far from a finer one. It looks at the first and
// the last member, at the start, the middle and the end of the run.
std::vector<std::string> doubts_about_narrow_data(const Problem& problem, const TimeSettings& time);

}  // namespace ensflow::detail
