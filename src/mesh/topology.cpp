#include "mesh/topology.hpp"

#include <algorithm>
#include <numeric>

#include "base/error.hpp"

namespace ensflow {
namespace {

Edge ascending(Edge edge) { return {std::min(edge[0], edge[1]), std::max(edge[0], edge[1])}; }

// Each edge of each triangle, with 3 × triangle + k. They are dealt out by their first vertex, so that only a
// few at a time are left to sort.
std::vector<std::pair<Edge, int>> sorted_sides(const Mesh& mesh) {
    const auto edge_of = [&](int side) {
        return ascending({mesh.triangles[side / 3][side % 3], mesh.triangles[side / 3][next(side % 3)]});
    };
    std::vector<std::pair<Edge, int>> sides(3 * mesh.triangles.size());
    std::vector<int> places(mesh.vertices.size() + 1);
    for (int side = 0; side < count(sides); ++side) ++places.at(edge_of(side)[0]);
    std::partial_sum(places.begin(), places.end(), places.begin());
    for (int side = 0; side < count(sides); ++side) sides[--places[edge_of(side)[0]]] = {edge_of(side), side};
    for (int vertex = 0; vertex < count(mesh.vertices); ++vertex)
        std::sort(sides.begin() + places[vertex], sides.begin() + places[vertex + 1]);
    return sides;
}

}  // namespace

int Topology::find(Edge edge) const {
    const auto found = std::lower_bound(edges.begin(), edges.end(), ascending(edge));
    return found != edges.end() && *found == ascending(edge) ? static_cast<int>(found - edges.begin()) : -1;
}

Topology find_topology(const Mesh& mesh) {
    Topology topology;
    topology.edges_of.resize(mesh.triangles.size());
    topology.neighbours.assign(mesh.triangles.size(), {-1, -1, -1});
    for (const auto& [edge, side] : sorted_sides(mesh)) {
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
