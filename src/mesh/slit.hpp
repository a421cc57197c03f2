// Thin walls: the mesh is cut open along an inner curve, so that the pressure can jump across it.
#pragma once

#include "mesh/mesh.hpp"

namespace ensflow {

// Makes both sides of the inner curves with these names or numbers into boundaries. Other names are passed
// over. Throws InputError for a curve that is one free edge, or that cuts the domain in two.
Mesh slit(Mesh mesh, const std::vector<std::string>& names);

}  // namespace ensflow
