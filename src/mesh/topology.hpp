// The edges of a triangulation, and who is next to whom.
#pragma once

#include "mesh/mesh.hpp"

namespace ensflow {

struct Topology {
    struct Side {
        int triangle, k;
    };

    std::vector<Edge> edges;                     // (lower vertex, higher vertex), sorted
    std::vector<Side> side_on;                   // for each edge, a triangle's side that lies on it
    std::vector<std::array<int, 3>> edges_of;    // for each triangle and side
    std::vector<std::array<int, 3>> neighbours;  // the same; -1 on the boundary

    int find(Edge edge) const;  // in either direction; -1 if it is no edge
    bool on_boundary(int edge) const { return neighbours[side_on[edge].triangle][side_on[edge].k] < 0; }
};

// Throws InputError if an edge has more than two triangles, or two on the same side.
Topology find_topology(const Mesh& mesh);

}  // namespace ensflow
