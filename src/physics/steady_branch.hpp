// Steady equations may have several solutions, and which one an iteration finds depends on its path. In a
// team, that path depends on the other members. This gives each member the solution of its own run where that
// is in doubt.
#pragma once

#include "ensemble/flow_equations.hpp"

namespace ensflow::detail {

// Like solve_equations(). It warns of a member that keeps its team's solution, since alone it finds none.
std::vector<Progress> solve_on_own_branches(Ensemble& ensemble, std::shared_ptr<NonlinearSolver>& solver,
                                            Equations& equations, const Block& b, Block& x);

}  // namespace ensflow::detail
