#include "mesh/topology.hpp"

#include <algorithm>

#include "base/error.hpp"

namespace ensflow {
namespace {

Edge ascending(Edge edge) { return {std::min(edge[0], edge[1]), std::max(edge[0], edge[1])}; }

}  // namespace

int Topology::find(Edge edge) const {
    const auto found = std::lower_bound(edges.begin(), edges.end(), ascending(edge));
    return found != edges.end() && *found == ascending(edge) ? static_cast<int>(found - edges.begin()) : -1;
}

Topology find_topology(const Mesh& mesh) {
    std::vector<std::pair<Edge, int>> sides;  // with 3 × triangle + k
    sides.reserve(3 * mesh.triangles.size());
    for (const Triangle& triangle : mesh.triangles)
        for (int k = 0; k < 3; ++k)
            sides.emplace_back(ascending({triangle[k], triangle[next(k)]}), count(sides));
    std::sort(sides.begin(), sides.end());

    Topology topology;
    topology.edges_of.resize(mesh.triangles.size());
    topology.neighbours.assign(mesh.triangles.size(), {-1, -1, -1});
    for (const auto& [edge, side] : sides) {
        const int t = side / 3, k = side % 3;
        if (topology.edges.empty() || topology.edges.back() != edge) {
            topology.edges.push_back(edge);
            topology.side_on.push_back({t, k});
        } else {
            const Topology::Side other = topology.side_on.back();
            const Point a = mesh.vertices[edge[0]], b = mesh.vertices[edge[1]];
            if (topology.neighbours[other.triangle][other.k] >= 0 ||
                mesh.triangles[t][k] == mesh.triangles[other.triangle][other.k])
                throw InputError(
                    "the mesh is non-manifold: triangles overlap, or more than two meet, at the edge from ",
                    a, " to ", b);
            topology.neighbours[other.triangle][other.k] = t;
            topology.neighbours[t][k] = other.triangle;
        }
        topology.edges_of[t][k] = count(topology.edges) - 1;
    }
    return topology;
}

}  // namespace ensflow
