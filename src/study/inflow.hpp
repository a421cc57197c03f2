// Fluid that enters through an open boundary: the condition there was made for fluid that leaves.
#pragma once

#include "study/observer.hpp"

namespace ensflow::detail {

// For a run in trouble: a sentence on an unguarded opening through which fluid enters, if there is one.
std::string advice_on_inflow(const Ensemble& ensemble);

// Warns if an opening serves as an inlet, and the flow through it is not what its pressure should drive.
void check_inlets(const Inspection& step);

}  // namespace ensflow::detail
