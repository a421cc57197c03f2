#include "mesh/mesh.hpp"

#include <algorithm>
#include <limits>
#include <numbers>

#include "base/error.hpp"
#include "mesh/arcs.hpp"

namespace ensflow {

std::vector<int> find_boundaries(const Mesh& mesh, std::string_view name) {
    std::array<std::vector<int>, 3> matches;  // from the strictest to the loosest
    std::vector<std::string> labels;
    for (int b = 0; b < count(mesh.boundaries); ++b) {
        const Boundary& boundary = mesh.boundaries[b];
        if (boundary.label() == name) matches[0].push_back(b);
        if (lower_case(boundary.label()) == lower_case(name)) matches[1].push_back(b);
        if (boundary.number != 0 && std::to_string(boundary.number) == name) matches[2].push_back(b);
        labels.push_back(boundary.label());
    }
    for (const std::vector<int>& found : matches)
        if (!found.empty()) return found;
    throw InputError("the mesh has no boundary '", name, "' (it has ", join(labels), ")",
                     suggestion(name, labels));
}

Box bounding_box(const std::vector<Point>& points) {
    Box box{points.front(), points.front()};
    for (const Point p : points)
        box = {{std::min(box.low.x, p.x), std::min(box.low.y, p.y)},
               {std::max(box.high.x, p.x), std::max(box.high.y, p.y)}};
    return box;
}

Box bounding_box(const Mesh& mesh, const std::vector<Edge>& edges) {
    std::vector<Point> ends;
    for (const Edge& edge : edges) ends.insert(ends.end(), {mesh.vertices[edge[0]], mesh.vertices[edge[1]]});
    return bounding_box(ends);
}

double signed_area(const Mesh& mesh, const Triangle& triangle) {
    const Point a = mesh.vertices[triangle[0]];
    return cross(mesh.vertices[triangle[1]] - a, mesh.vertices[triangle[2]] - a) / 2;
}

double edge_length(const Mesh& mesh, const Edge& edge) {
    return length(mesh.vertices[edge[1]] - mesh.vertices[edge[0]]);
}

MeshMeasures measure_mesh(const Mesh& mesh) {
    MeshMeasures m{.min_edge = std::numeric_limits<double>::infinity()};
    for (const Triangle& triangle : mesh.triangles) {
        m.area += signed_area(mesh, triangle);
        for (int k = 0; k < 3; ++k) {
            const Point corner = mesh.vertices[triangle[k]];
            const Vector a = mesh.vertices[triangle[next(k)]] - corner,
                         b = mesh.vertices[triangle[previous(k)]] - corner;
            const double angle = std::atan2(cross(a, b), dot(a, b)) * 180 / std::numbers::pi;
            m.min_angle = std::min(m.min_angle, angle);
            m.max_angle = std::max(m.max_angle, angle);
            m.min_edge = std::min(m.min_edge, length(a));
            m.max_edge = std::max(m.max_edge, length(a));
        }
    }
    if (mesh.curved) m.area += detail::area_under_arcs(mesh);
    return m;
}

std::string describe(const Mesh& mesh, const Boundary& boundary) {
    double total = 0;
    for (const Edge& edge : boundary.edges) total += edge_length(mesh, edge);
    const Box box = bounding_box(mesh, boundary.edges);
    const bool both = !boundary.name.empty() && boundary.number != 0;
    return text(boundary.label(), both ? text(" (", boundary.number, ")") : "", ": ",
                counted(count(boundary.edges), "edge"), ", length ", total, ", x ", box.low.x, " to ",
                box.high.x, ", y ", box.low.y, " to ", box.high.y);
}

}  // namespace ensflow
