// SVG pictures of a mesh and of a field on it. Their size does not grow with the mesh.
#pragma once

#include <string>

#include "fem/flow.hpp"

namespace ensflow {

std::string mesh_picture(const Mesh& mesh, const std::string& title);

// `clipped` lets the highest and the lowest 1% of the area saturate, so that thin layers at the walls do
// not hide the rest. `diverging` does too, and has zero in the middle of its colours.
enum class Shading : std::uint8_t { whole_range, clipped, diverging };

// From the values at the nodes.
std::string field_picture(const QuadraticMesh& mesh, std::span<const double> values, const std::string& title,
                          Shading shading = Shading::whole_range);

}  // namespace ensflow
