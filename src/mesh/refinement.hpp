// Delaunay refinement: splits triangles that are too thin or too large until none is left.
#pragma once

#include "mesh/domain.hpp"
#include "mesh/triangulation.hpp"

namespace ensflow {

// `sizes` holds the wanted edge length at each vertex. `sides` holds, for each segment tag, the vertices
// at which that straight side of the domain begins and ends.
void refine(Triangulation& mesh, std::vector<double> sizes, const std::vector<Edge>& sides, const Domain& domain);

// Moves interior vertices towards the middle of their neighbours wherever that improves the worst angle.
void smooth(Triangulation& mesh);

}  // namespace ensflow
