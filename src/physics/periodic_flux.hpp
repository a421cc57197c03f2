// A given flow rate through a pair of periodic sides.
//
// A mean pressure gradient is not periodic, so it acts as the uniform force G e, with e the direction from
// the first side to the second. Each member's `drive` G is one more unknown of a solve, and
//
//     Q(u) = ∫ u·n over the second side = the given flux
//
// is one more equation: a Constraint of the model.
#pragma once

#include "ensemble/ensemble.hpp"

namespace ensflow::detail {

const BoundaryCondition* pair_with_flux(const Problem& problem);        // null if there is none
Vector shift_between(const Mesh& mesh, const BoundaryCondition& pair);  // from its first side to its second

std::vector<double> drives(const Ensemble& ensemble);  // of the newest state, for each member

// That of the last step, with the flux counted as one through a boundary. The drive is no datum: it grows
// with a flow that blows up.
BoundaryData::Size size_of_boundary_data(const Ensemble& ensemble, int j);

}  // namespace ensflow::detail
