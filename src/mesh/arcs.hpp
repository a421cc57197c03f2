// The curved edges of a mesh.
#pragma once

#include "mesh/mesh.hpp"

namespace ensflow::detail {

Point point_on(const Mesh& mesh, const Arc& arc, double share);  // of the way from edge[0] to edge[1]

// What the parabolas through the boundary's arcs add to the area of the straight triangles.
double area_under_arcs(const Mesh& mesh);

// Moves the new vertices of fine = split(mesh, parts) onto the arcs, and gives it the pieces of the arcs.
void bend_pieces(const Mesh& mesh, int parts, Mesh& fine);

}  // namespace ensflow::detail
