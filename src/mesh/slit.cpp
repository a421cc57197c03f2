#include "mesh/slit.hpp"

#include <algorithm>
#include <numeric>
#include <set>

#include "base/error.hpp"
#include "mesh/checks.hpp"
#include "mesh/topology.hpp"

namespace ensflow {
namespace {

// Corners 3t + k that see each other round their vertex without crossing a cut keep one vertex between them.
std::vector<Triangle> parted_triangles(Mesh& mesh, const Topology& topology, const std::set<int>& cut) {
    std::vector<int> leader(3 * mesh.triangles.size());
    std::iota(leader.begin(), leader.end(), 0);
    const auto leader_of = [&](int corner) {
        while (leader[corner] != corner) corner = leader[corner] = leader[leader[corner]];
        return corner;
    };
    for (int t = 0; t < count(mesh.triangles); ++t) {
        for (int k = 0; k < 3; ++k) {
            const int other = topology.neighbours[t][k];
            if (other < 0 || cut.contains(topology.edges_of[t][k])) continue;
            const Triangle& beside = mesh.triangles[other];
            const auto same = static_cast<int>(std::find(beside.begin(), beside.end(), mesh.triangles[t][k]) -
                                               beside.begin());
            leader[leader_of(3 * t + k)] = leader_of(3 * other + same);
        }
    }
    std::vector<Triangle> triangles = mesh.triangles;
    std::vector<int> vertex_of(leader.size(), -1);
    std::vector<bool> taken(mesh.vertices.size());
    for (int corner = 0; corner < count(leader); ++corner) {
        int &vertex = triangles[corner / 3][corner % 3], &own = vertex_of[leader_of(corner)];
        if (own < 0) {
            own = taken[vertex] ? count(mesh.vertices) : vertex;
            if (taken[vertex]) mesh.vertices.push_back(Point(mesh.vertices[vertex]));
            taken[vertex] = true;
        }
        vertex = own;
    }
    return triangles;
}

}  // namespace

Mesh slit(Mesh mesh, const std::vector<std::string>& names) {
    const auto walls =
        std::stable_partition(mesh.inner_curves.begin(), mesh.inner_curves.end(), [&](const Boundary& curve) {
            return std::none_of(names.begin(), names.end(), [&](const std::string& name) {
                return lower_case(curve.label()) == lower_case(name) ||
                       (curve.number != 0 && text(curve.number) == name);
            });
        });
    if (walls == mesh.inner_curves.end()) return mesh;
    const Topology topology = find_topology(mesh);
    const auto index_of = [&](const Edge& edge) {
        if (topology.find(edge) < 0) throw InputError("a curve of the mesh does not run along its edges");
        return topology.find(edge);
    };
    std::set<int> cut;
    std::vector<std::string> labels;
    for (auto wall = walls; wall != mesh.inner_curves.end(); ++wall) {
        labels.push_back(wall->label());
        for (const Edge& edge : wall->edges) cut.insert(index_of(edge));
        auto same = std::find_if(mesh.boundaries.begin(), mesh.boundaries.end(), [&](const Boundary& b) {
            return b.name == wall->name && b.number == wall->number;
        });
        if (same == mesh.boundaries.end())
            same = mesh.boundaries.insert(same, {wall->name, wall->number, {}});
        same->edges.insert(same->edges.end(), wall->edges.begin(), wall->edges.end());
    }
    mesh.inner_curves.erase(walls, mesh.inner_curves.end());
    mesh.triangles = parted_triangles(mesh, topology, cut);

    const auto sides_on = [&](const Edge& edge) {  // one, or two along a cut
        const int e = index_of(edge);
        const auto [t, k] = topology.side_on[e];
        std::vector<Edge> sides = {{mesh.triangles[t][k], mesh.triangles[t][next(k)]}};
        for (int other = topology.neighbours[t][k], j = 0; cut.contains(e) && j < 3; ++j)
            if (topology.edges_of[other][j] == e)
                sides.push_back({mesh.triangles[other][j], mesh.triangles[other][next(j)]});
        if (sides.size() == 2 && sides[0] == Edge{sides[1][1], sides[1][0]})
            throw InputError("the thin wall at ", mesh.vertices[edge[0]],
                             " is a single edge; it needs at least two");
        return sides;
    };
    for (std::vector<Boundary>* curves : {&mesh.boundaries, &mesh.inner_curves}) {
        for (Boundary& curve : *curves) {
            std::set<Edge> edges;
            for (const Edge& edge : curve.edges)
                for (const Edge& side : sides_on(edge)) edges.insert(side);
            curve.edges.assign(edges.begin(), edges.end());
        }
    }
    std::vector<Arc> arcs;
    for (const Arc& arc : mesh.arcs)
        for (const Edge& side : sides_on(arc.edge)) arcs.push_back({side, arc.middle, arc.circular});
    mesh.arcs = std::move(arcs);
    try {
        check_mesh(mesh);
    } catch (const InputError&) {
        throw InputError("as a thin wall, ", join(labels), " cuts the domain in two");
    }
    return mesh;
}

}  // namespace ensflow
