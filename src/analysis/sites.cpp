#include "analysis/sites.hpp"

#include <numbers>

namespace ensflow::detail {

std::vector<Point> points_of(const HistoryColumn& site, const Mesh& mesh) {
    std::vector<Point> points;
    if (site.probe) points.push_back(*site.probe);
    if (!site.boundary.empty())
        for (const Edge& edge : edges_named(mesh, site.boundary))
            points.insert(points.end(), {mesh.vertices[edge[0]], mesh.vertices[edge[1]]});
    return points;
}

double extent_of(const HistoryColumn& site, const Mesh& mesh) {
    constexpr double share_of_domain = 0.25;
    if (site.boundary.empty()) return share_of_domain * std::sqrt(measure_mesh(mesh).area);
    const Box box = bounding_box(points_of(site, mesh));
    return std::max(box.high.x - box.low.x, box.high.y - box.low.y);
}

double natural_size(const HistoryColumn& site, const Mesh& mesh, double speed, double viscosity) {
    const double extent = extent_of(site, mesh), stress = speed * (speed + viscosity / extent);
    switch (site.kind) {
        case HistoryColumn::Kind::velocity:
            return speed;
        case HistoryColumn::Kind::flow_rate:
            return speed * extent;
        case HistoryColumn::Kind::pressure:
            return stress;
        case HistoryColumn::Kind::force:
            return stress * extent;
        case HistoryColumn::Kind::torque:
            return stress * extent * extent;
        default:
            return 0;
    }
}

bool ends_at_sharp_corner(const HistoryColumn& site, const Mesh& mesh) {
    if (!site.is_stress() || site.boundary.empty()) return false;
    std::vector<int> edges_at(mesh.vertices.size());
    for (const Edge& edge : edges_named(mesh, site.boundary))
        for (const int v : edge) ++edges_at[v];
    std::vector<double> angles(mesh.vertices.size());  // that the fluid fills at the boundary's ends
    for (const Triangle& t : mesh.triangles) {
        for (int k = 0; k < 3; ++k) {
            const Vector a = mesh.vertices[t[next(k)]] - mesh.vertices[t[k]],
                         b = mesh.vertices[t[previous(k)]] - mesh.vertices[t[k]];
            if (edges_at[t[k]] == 1) angles[t[k]] += std::atan2(cross(a, b), dot(a, b));
        }
    }
    return *std::max_element(angles.begin(), angles.end()) > std::numbers::pi + corner_angle;
}

}  // namespace ensflow::detail
