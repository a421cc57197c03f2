// The checks of scalars. By the maximum principle, a scalar stays within the range of its initial and
// boundary values, but for what sources and fluxes add. A discrete one that leaves it is wrong.
#pragma once

#include "study/observer.hpp"

namespace ensflow::detail {

// Warns of that, and of an inlet without a value. Throws BlowUp for a scalar that is far outside its range.
void check_scalars(const Inspection& step);

}  // namespace ensflow::detail
