// What every case must obey, whatever its answer is.
#pragma once

#include "laws/trial.hpp"

namespace ensflow::laws {

// views.cpp: the same flow, written otherwise.
void moving_the_mesh(Trial& trial);
void other_units(Trial& trial);
void a_pressure_level(Trial& trial);
void a_gradient_force(Trial& trial);
void a_line_of_symmetry(Trial& trial);
void a_repeated_cell(Trial& trial);

// methods.cpp: the same flow, run otherwise.
void other_company(Trial& trial);
void the_other_preconditioner(Trial& trial);
void marching_to_a_steady_flow(Trial& trial);
void stopping_and_sharding(Trial& trial);

// mechanics.cpp
void a_shrinking_disturbance(Trial& trial);
void the_balance_of_momentum(Trial& trial);
void rigid_motion(Trial& trial);
void a_layering_at_rest(Trial& trial);

// stability.cpp
void a_step_along_a_mode(Trial& trial);

}  // namespace ensflow::laws
