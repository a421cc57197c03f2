// What is measured of a state that is to follow the ensemble's, apart from the equations that gave it.
#pragma once

#include "ensemble/ensemble.hpp"

namespace ensflow::detail {

// The flow x at time t, with the scalars as they have been solved for, or else as its step has taken them.
State state_with(const Ensemble& ensemble, double t, const Block& x);

// Its forces. They are what the equations leave over at the boundary, with ∂u/∂t from x and the states
// before.
Forces forces_of_state(Ensemble& ensemble, double t, const Block& x);

// A step that takes its terms before its end finds the pressure and the forces of that earlier time. This
// turns them into those of the end.
void move_pressure_to_end(Ensemble& ensemble, StepTimes times, Block& x, Forces& forces);

// Adds for each load on the boundary, such as a given pressure, the ‖f‖ of a force that could do as much.
void add_sizes_of_boundary_loads(const Ensemble& ensemble, std::span<double> sizes);

}  // namespace ensflow::detail
