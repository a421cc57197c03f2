// SVG pictures of a mesh and of a field on it. Their size does not grow with the mesh.
#pragma once

#include <string>

#include "fem/flow.hpp"

namespace ensflow {

std::string mesh_picture(const Mesh& mesh, const std::string& title);

// From the values at the nodes. A `diverging` picture has zero in the middle of its colours, and lets the
// most extreme 2% of the area saturate: otherwise thin layers at the walls would hide the rest.
std::string field_picture(const QuadraticMesh& mesh, std::span<const double> values, const std::string& title, bool diverging = false);

}  // namespace ensflow
