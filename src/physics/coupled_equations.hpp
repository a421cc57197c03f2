// Each member's own equations for the flow and the scalars, in an implicit step.
//
// They are solved in runs, one after another. A run ends where none of its terms reads a later scalar. So a
// passive scalar is solved after the flow, and a buoyant one with it.
#pragma once

#include "ensemble/flow_equations.hpp"
#include "physics/scalar_ensemble.hpp"

namespace ensflow::detail {

// The first run, which has the flow. It is a Model::solve_implicit.
std::vector<Progress> solve_with_scalars(Ensemble& ensemble, FlowEquations& flow, Block& x);

// The run that begins with scalar s, once the ensemble has its new flow. Throws NotConverged.
void solve_scalars_from(Ensemble& ensemble, int s);

}  // namespace ensflow::detail
