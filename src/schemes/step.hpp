// One time step for all members of an ensemble.
#pragma once

#include "ensemble/ensemble.hpp"

namespace ensflow {

// First order: the method of Gunzburger, Jiang and Wang.
void step(Ensemble& ensemble, double dt);

// Second order; dt may change from step to step. The first step of a run is of first order.
void step_second_order(Ensemble& ensemble, double dt);

}  // namespace ensflow
