// The error of the last step, estimated from the states around it.
#pragma once

#include "ensemble/time_levels.hpp"
#include "fem/shared_operator.hpp"

namespace ensflow::detail {

// For each member, the local error of a backward difference of this order, relative to the velocity. It is
// taken over about `rows` velocity rows. Empty while the states since the initial one are too few.
std::vector<double> local_errors(const SharedOperator& a, const TimeLevels& levels, int order, int rows);

}  // namespace ensflow::detail
