#include "mesh/checks.hpp"

#include <algorithm>
#include <optional>

#include "base/error.hpp"
#include "mesh/regions.hpp"

namespace ensflow {
namespace {

void check_indices(const Mesh& mesh) {
    if (mesh.triangles.empty()) throw InputError("the mesh has no triangles");
    const auto check = [&](const auto& vertices) {
        for (const int v : vertices)
            if (v < 0 || v >= count(mesh.vertices))
                throw InputError("the mesh refers to vertex ", v, ", which it does not have");
    };
    for (const Triangle& triangle : mesh.triangles) check(triangle);
    for (const Boundary& boundary : mesh.boundaries)
        for (const Edge& edge : boundary.edges) check(edge);
    for (const Boundary& curve : mesh.inner_curves)
        for (const Edge& edge : curve.edges) check(edge);
    for (const Arc& arc : mesh.arcs) check(arc.edge);
}

void check_areas(const Mesh& mesh) {
    for (const Point p : mesh.vertices)
        if (!(std::abs(p.x) < 1e100 && std::abs(p.y) < 1e100))
            throw InputError("the mesh has a vertex at ", p);
    for (const Triangle& t : mesh.triangles) {
        const double longest = std::max({edge_length(mesh, {t[0], t[1]}), edge_length(mesh, {t[1], t[2]}),
                                         edge_length(mesh, {t[2], t[0]})});
        const double area = signed_area(mesh, t), negligible = 1e-13 * longest * longest;
        if (area <= negligible)
            throw InputError("the triangle ", mesh.vertices[t[0]], ", ", mesh.vertices[t[1]], ", ",
                             mesh.vertices[t[2]], area < -negligible ? " is clockwise" : " has zero area");
    }
}

void check_connected(const Mesh& mesh, const Topology& topology) {
    if (const auto pieces = detail::pieces_between(mesh, topology, {}); pieces.size() > 1)
        throw InputError("the mesh has disconnected pieces: no chain of triangles joins ",
                         mesh.vertices[mesh.triangles[0][0]], " to ",
                         mesh.vertices[mesh.triangles[pieces[1][0]][0]],
                         "; are there duplicate nodes to merge?");
}

// The edge as its triangle runs along it.
Edge oriented(const Mesh& mesh, const Topology& topology, int edge) {
    const auto [t, k] = topology.side_on[edge];
    return {mesh.triangles[t][k], mesh.triangles[t][next(k)]};
}

std::vector<Edge> untagged_edges(const Mesh& mesh, const Topology& topology) {
    std::vector<bool> tagged(topology.edges.size());
    for (const Boundary& boundary : mesh.boundaries)
        for (const Edge& edge : boundary.edges) tagged[topology.find(edge)] = true;
    std::vector<Edge> untagged;
    for (int e = 0; e < count(topology.edges); ++e)
        if (topology.on_boundary(e) && !tagged[e]) untagged.push_back(oriented(mesh, topology, e));
    return untagged;
}

std::vector<bool> used_vertices(const Mesh& mesh) {
    std::vector<bool> used(mesh.vertices.size());
    for (const Triangle& triangle : mesh.triangles)
        for (const int v : triangle) used[v] = true;
    return used;
}

// Edges are left with -1 for a vertex that is gone.
void drop_unused_vertices(Mesh& mesh) {
    const std::vector<bool> used = used_vertices(mesh);
    std::vector<int> number(used.size(), -1);
    int kept = 0;
    for (int v = 0; v < count(used); ++v) {
        if (!used[v]) continue;
        mesh.vertices[kept] = mesh.vertices[v];
        number[v] = kept++;
    }
    mesh.vertices.resize(kept);
    for (Triangle& triangle : mesh.triangles)
        for (int& v : triangle) v = number[v];
    for (std::vector<Boundary>* curves : {&mesh.boundaries, &mesh.inner_curves})
        for (Boundary& curve : *curves)
            for (Edge& edge : curve.edges) edge = {number[edge[0]], number[edge[1]]};
    for (Arc& arc : mesh.arcs) arc.edge = {number[arc.edge[0]], number[arc.edge[1]]};
}

void check_boundaries(const Mesh& mesh, const Topology& topology) {
    for (const Boundary& boundary : mesh.boundaries) {
        if (boundary.edges.empty()) throw InputError("boundary ", boundary.label(), " has no edges");
        for (const Edge& edge : boundary.edges)
            if (const int e = topology.find(edge);
                e < 0 || !topology.on_boundary(e) || oriented(mesh, topology, e) != edge)
                throw InputError("boundary ", boundary.label(), ": the edge from ", mesh.vertices[edge[0]],
                                 " to ", mesh.vertices[edge[1]],
                                 " does not have the domain on its left alone");
    }
    if (const std::vector<Edge> untagged = untagged_edges(mesh, topology); !untagged.empty())
        throw InputError("the edge from ", mesh.vertices[untagged[0][0]], " to ",
                         mesh.vertices[untagged[0][1]], " belongs to no boundary");
}

// The middle of a boundary edge that lies on another, as along a seam that was not merged. Edges are sorted
// along a direction that no side is likely to be square to.
std::optional<Point> find_seam(const Mesh& mesh) {
    constexpr Vector slant{0.8763, 0.4817};
    std::vector<std::pair<double, Edge>> middles;
    const auto middle = [&](const Edge& e) { return 0.5 * (mesh.vertices[e[0]] + mesh.vertices[e[1]]); };
    for (const Boundary& boundary : mesh.boundaries)
        for (const Edge& edge : boundary.edges) middles.emplace_back(dot(slant, middle(edge)), edge);
    std::sort(middles.begin(), middles.end());
    for (const auto& [place, edge] : middles) {
        const Vector along = mesh.vertices[edge[1]] - mesh.vertices[edge[0]];
        const double reach = std::abs(dot(slant, along)) / 2 + 1e-6 * length(along);
        for (auto other = std::lower_bound(middles.begin(), middles.end(), std::pair{place - reach, Edge{}});
             other != middles.end() && other->first <= place + reach; ++other) {
            const Vector gap = middle(other->second) - middle(edge),
                         back = mesh.vertices[other->second[1]] - mesh.vertices[other->second[0]];
            if (dot(along, back) < 0 && std::abs(cross(along, gap)) < 1e-6 * dot(along, along) &&
                std::abs(dot(along, gap)) < dot(along, along) / 2)
                return middle(other->second);
        }
    }
    return std::nullopt;
}

}  // namespace

void check_mesh(const Mesh& mesh) {
    check_indices(mesh);
    check_areas(mesh);
    const std::vector<bool> used = used_vertices(mesh);
    if (const auto unused = std::find(used.begin(), used.end(), false); unused != used.end())
        throw InputError("no triangle uses the vertex ", mesh.vertices[unused - used.begin()]);
    const Topology topology = find_topology(mesh);
    check_connected(mesh, topology);
    check_boundaries(mesh, topology);
}

Mesh tidy_mesh(Mesh mesh, std::vector<std::string>* notes) {
    check_indices(mesh);
    drop_unused_vertices(mesh);
    for (Triangle& triangle : mesh.triangles)
        if (signed_area(mesh, triangle) < 0) std::swap(triangle[1], triangle[2]);
    check_areas(mesh);
    const Topology topology = find_topology(mesh);
    check_connected(mesh, topology);

    for (Boundary& boundary : mesh.boundaries) {
        std::vector<Edge> kept;
        Boundary inner{boundary.name, boundary.number, {}};
        int inside = 0;
        for (const Edge& edge : boundary.edges) {
            const int e = topology.find(edge);
            if (e >= 0) (topology.on_boundary(e) ? kept : inner.edges).push_back(oriented(mesh, topology, e));
            inside += e >= 0 && topology.on_boundary(e) ? 0 : 1;
        }
        const bool loose = inside > count(inner.edges);
        if (!inner.edges.empty()) mesh.inner_curves.push_back(std::move(inner));
        std::sort(kept.begin(), kept.end());
        kept.erase(std::unique(kept.begin(), kept.end()), kept.end());
        boundary.edges = std::move(kept);
        if (inside > 0 && notes != nullptr)
            notes->push_back(text("curve '", boundary.label(), "': ignoring ", counted(inside, "line"),
                                  " not on the boundary",
                                  loose ? ", nor along the triangles' edges (in Gmsh: Curve In Surface)"
                                        : ", unless a [boundary] section names it"));
    }
    mesh.boundaries.push_back({"untagged", 0, untagged_edges(mesh, topology)});
    std::erase_if(mesh.boundaries, [](const Boundary& boundary) { return boundary.edges.empty(); });
    if (const std::optional<Point> seam = notes == nullptr ? std::nullopt : find_seam(mesh))
        notes->push_back(text("two boundary edges coincide at ", *seam,
                              ", so nothing flows across there. If that is a seam and not a wall, "
                              "merge its nodes (in Gmsh: Coherence, or BooleanFragments)"));
    return mesh;
}

}  // namespace ensflow
