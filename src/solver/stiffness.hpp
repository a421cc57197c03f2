// If the operator is far stiffer than a member's own equations, that member's corrections are far too small,
// and would pass for convergence. A drag or a reaction can differ by that much between members, or between
// steps.
#pragma once

#include "solver/equations.hpp"

namespace ensflow::detail {

// How strongly a member's residual answers a smooth and a rough change of each field, in each run of nearby
// rows.
using Stiffness = std::vector<double>;

std::vector<Stiffness> stiffnesses(Equations& equations, std::span<const int> columns, const Block& b,
                                   const Block& x);

Stiffness mean_stiffness(const std::vector<Stiffness>& members);

// Can an operator that was made for the first serve all the members?
bool can_serve(const Stiffness& made_for, const std::vector<Stiffness>& members);

}  // namespace ensflow::detail
