// How badly each triangle resolves a flow.
#pragma once

#include "fem/space.hpp"

namespace ensflow::detail {

// Adds, for each triangle, the mean squared jump of the velocity's gradient over its edges, times their
// squared lengths. Edges f times shorter divide it by f⁶.
void add_roughness(const Space& space, const Flow& flow, std::vector<double>& roughness);

// The same measure of one field, given at the nodes.
std::vector<double> roughness_of(const Space& space, const std::vector<double>& field);

}  // namespace ensflow::detail
