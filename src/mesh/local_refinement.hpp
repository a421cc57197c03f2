// Makes any mesh finer in places. It never coarsens, and no boundary vertex moves.
#pragma once

#include "mesh/periodic.hpp"

namespace ensflow::detail {

// The edges around each vertex become about `factors[vertex]` times shorter; a factor of 1 asks for nothing.
// Boundaries, inner curves and regions keep their names and follow their arcs, and `periodic` edges are cut
// alike.
Mesh refine_locally(const Mesh& mesh, const std::vector<double>& factors,
                    const std::vector<EdgePair>& periodic = {});

}  // namespace ensflow::detail
