// How the steps meet a model's constraints. A solve starts from the drives G of the last, and corrects them.
#pragma once

#include "ensemble/ensemble.hpp"

namespace ensflow::detail {

// They are in Method::kept, where they are checkpointed, and taken back with a rejected step.
std::vector<double>& drives_of(Ensemble& ensemble, const Constraint& constraint);
inline std::string key_of_drives(const std::string& constraint) { return constraint + ": drives"; }

void add_drives(Ensemble& ensemble, Block& loads);  // G × load, for the constraints on the flow

// After a linear solve. The response to a unit drive is the same for all members, so one more solve with the
// shared operator corrects them all exactly. `loads` are those of the forces.
void meet_constraints(Ensemble& ensemble, double t, Block& x, Forces& loads);

// For an implicit solve, whose unknown is the change of the drives. This and change_drives() stand round it.
Border border_of(Ensemble& ensemble, const Constraint& constraint, double t, int first_row);
void change_drives(Ensemble& ensemble, const Constraint& constraint, std::span<const double> changes,
                   Forces& loads);

// For a scheme that takes its terms, and so the drives, before the end of its step.
void move_drives_to_end(Ensemble& ensemble, StepTimes times);

}  // namespace ensflow::detail
