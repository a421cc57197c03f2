#include "analysis/sites.hpp"

#include <numbers>

#include "study/monitor.hpp"

namespace ensflow::detail {
namespace {

// A column's name is what is measured, an underscore, and then a boundary's name or a probe's number.
Site site_of(const std::string& column, const Problem& problem) {
    using enum Site::Unit;
    const auto named = [&](const std::string& start, const std::vector<std::string>& boundaries) {
        return column.starts_with(start) &&
               std::count(boundaries.begin(), boundaries.end(), column.substr(start.size())) > 0;
    };
    const std::string rest = column.substr(column.find('_') + 1);
    if (named("fx_", problem.force_boundaries)) return {force, rest, {}, {1, 0}};
    if (named("fy_", problem.force_boundaries)) return {force, rest, {}, {0, 1}};
    if (named("torque_", problem.torque_boundaries)) return {torque, rest};
    if (named("flow_", problem.flow_boundaries)) return {flow_rate, rest};
    if (named("pressure_", problem.pressure_boundaries)) return {pressure, rest};
    for (const Boundary& boundary : problem.mesh.boundaries)
        if (lower_case(column).ends_with("_flux_" + lower_case(boundary.label())))
            return {other, boundary.label()};
    for (int k = 1; k <= count(problem.probes); ++k) {
        if (!column.ends_with(text("_", k))) continue;
        const bool velocity = column == text("u_", k) || column == text("v_", k);
        return {velocity ? speed : column == text("p_", k) ? pressure : other, "", problem.probes[k - 1]};
    }
    return {};
}

}  // namespace

std::vector<Site> sites_of(const Problem& problem) {
    std::vector<Site> sites;
    for (const std::string& column : history_columns(problem)) sites.push_back(site_of(column, problem));
    return sites;
}

std::vector<Point> points_of(const Site& site, const Mesh& mesh) {
    std::vector<Point> points;
    if (site.probe) points.push_back(*site.probe);
    if (!site.boundary.empty())
        for (const Edge& edge : edges_named(mesh, site.boundary))
            points.insert(points.end(), {mesh.vertices[edge[0]], mesh.vertices[edge[1]]});
    return points;
}

double extent_of(const Site& site, const Mesh& mesh) {
    constexpr double share_of_domain = 0.25;
    if (site.boundary.empty()) return share_of_domain * std::sqrt(measure_mesh(mesh).area);
    const Box box = bounding_box(points_of(site, mesh));
    return std::max(box.high.x - box.low.x, box.high.y - box.low.y);
}

double natural_size(const Site& site, const Mesh& mesh, double speed, double viscosity) {
    const double extent = extent_of(site, mesh), stress = speed * (speed + viscosity / extent);
    const std::array by_unit = {0.0,    speed,           speed * extent,
                                stress, stress * extent, stress * extent * extent};
    return by_unit[static_cast<int>(site.unit)];
}

bool ends_at_sharp_corner(const Site& site, const Mesh& mesh) {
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
