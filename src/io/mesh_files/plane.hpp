// A flat mesh that lies anywhere in space.
#pragma once

#include "mesh/mesh.hpp"

namespace ensflow::detail {

// Replaces the vertices, whose z are `heights`, by coordinates in their plane. False if there is no such
// plane.
bool project_onto_plane(Mesh& mesh, const std::vector<double>& heights, std::vector<std::string>& notes);

}  // namespace ensflow::detail
