// What every Mesh satisfies, and how a mesh from outside is brought into that form.
#pragma once

#include "mesh/mesh.hpp"

namespace ensflow {

// Throws InputError, with the cause and the place, unless: coordinates are finite and every vertex is
// used; triangles are counterclockwise with positive area; they form one manifold piece; and the
// boundaries hold exactly the edges with one triangle, each with the domain to its left.
void check_mesh(const Mesh& mesh);

// Turns clockwise triangles, drops unused vertices, sets interior lines aside, orients the boundary edges and
// collects the untagged ones; then checks the result. What was changed is added to `notes`.
Mesh tidy_mesh(Mesh mesh, std::vector<std::string>* notes = nullptr);

}  // namespace ensflow
