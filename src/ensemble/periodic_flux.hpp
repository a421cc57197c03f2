// A given flow rate through a pair of periodic sides.
//
// A mean pressure gradient is not periodic, so it acts as the uniform force G e, with e the direction from
// the first side to the second. Each member's `drive` G is one more unknown of a solve, and
//
//     Q(u) = ∫ u·n over the second side = the given flux
//
// is one more equation. A solve starts from the drive of the last, and then corrects it. In a problem with no
// such flux, these functions add nothing.
#pragma once

#include "ensemble/own_state.hpp"

namespace ensflow::detail {

const BoundaryCondition* pair_with_flux(const Problem& problem);        // null if there is none
Vector shift_between(const Mesh& mesh, const BoundaryCondition& pair);  // from its first side to its second

// For a solver that has a matrix of its own: by velocity row, what a unit of it adds to Q, and the load of a
// unit drive. Both are empty if the problem has no such flux.
struct FluxRows {
    std::vector<double> rate, load;
};
FluxRows flux_rows(const Discretization& d);

// Of the newest state, for each member. Throws InputError if the scheme's step has passed the flux by.
std::vector<double> drives(const Ensemble& ensemble);

// That of the last step, with the flux counted as one through a boundary. The drive is no datum: it grows
// with a flow that blows up.
BoundaryData::Size size_of_boundary_data(const Ensemble& ensemble, int j);

void add_drive(Ensemble& ensemble, Block& loads);  // G (e, v)

// After a linear solve. The response to a unit drive is the same for all members, so one more solve with the
// shared operator corrects them all exactly. `loads` are those of the forces.
void correct_to_flux(Ensemble& ensemble, double t, Block& x, Forces& loads);

// In place of solve(), which takes x to the solution of each member's own equations and the loads to the
// forces. It is repeated while the secant method finds the drives. Both return the iterations.
int solve_at_flux(Ensemble& ensemble, double t, Block& x, Forces& forces, const std::function<int()>& solve);

// For a scheme that takes its terms, and so the drive, before the end of its step.
void move_drive_to_end(Ensemble& ensemble, StepTimes times);

}  // namespace ensflow::detail
