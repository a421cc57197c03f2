// Starts that are computed, on whatever mesh the run has.
#pragma once

#include "ensemble/problem.hpp"

namespace ensflow::detail {

// A guess for a steady run with buoyancy: the steady flow without that force, and with a scalar's own initial
// values if it has any. So a layer that is heated from below stays at rest, also where that is unstable. It
// is absent if the problem has no buoyancy.
Start conduction_start(const Problem& problem, const TimeSettings& time, const SolverSettings& solver);

// Each member's own steady flow, for the data of t = 0. `mode`, if given, is the greatest speed with which
// each member's leading mode is added. The start throws RunError if a steady flow or a mode cannot be found.
Start steady_start(const TimeSettings& time, const SolverSettings& solver, const ScalarField& mode);

}  // namespace ensflow::detail
