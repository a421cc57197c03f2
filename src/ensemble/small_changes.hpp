// What a solve must be accurate beside, if that is far smaller than the flow: the change that a step makes,
// and the differences between members that are perturbed copies of one flow. Both are taken over a sample of
// the rows.
#pragma once

#include "linalg/block.hpp"

namespace ensflow::detail {

// ‖u' - u‖ / ‖u'‖ for each member. It is 1 for a member at rest.
std::vector<double> relative_changes(const Block& before, const Block& after, int velocity_rows);

// The largest ‖u_j - u_0‖ / ‖u_0‖. It is 1 if there is nothing to tell apart.
double relative_extent(const Block& state, int velocity_rows);

double smallest_change(const Block& before, const Block& after, int rows);  // the least of all those

}  // namespace ensflow::detail
