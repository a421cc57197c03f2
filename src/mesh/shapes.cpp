#include "mesh/shapes.hpp"

#include <numbers>

#include "base/error.hpp"
#include "mesh/arcs.hpp"
#include "mesh/topology.hpp"

namespace ensflow {
namespace {

void check_size(double triangles) {
    if (triangles > max_triangles)
        throw InputError("the mesh would have ", triangles, " triangles; the limit is ", max_triangles);
    require_memory(150 * triangles, "the mesh is too fine");
}

}  // namespace

Mesh rectangle(int cells_x, int cells_y, Box box, double stretch) {
    if (cells_x < 1 || cells_y < 1) throw InputError("a rectangle needs at least one cell each way");
    if (!(box.low.x < box.high.x && box.low.y < box.high.y))
        throw InputError("a rectangle's ranges must go from low to high");
    if (!(stretch >= 0 && stretch < 1))
        throw InputError("stretch must be at least 0 and below 1, not ", stretch);
    check_size(2.0 * cells_x * cells_y);
    const auto place = [&](int i, int cells, double low, double high) {
        const double s = static_cast<double>(i) / cells, turn = 2 * std::numbers::pi;
        return i == cells ? high : low + (high - low) * (s - stretch * std::sin(turn * s) / turn);
    };
    const auto at = [&](int i, int j) { return j * (cells_x + 1) + i; };

    Mesh mesh{{}, {}, {{"bottom", 1, {}}, {"right", 2, {}}, {"top", 3, {}}, {"left", 4, {}}}};
    for (int j = 0; j <= cells_y; ++j)
        for (int i = 0; i <= cells_x; ++i)
            mesh.vertices.push_back(
                {place(i, cells_x, box.low.x, box.high.x), place(j, cells_y, box.low.y, box.high.y)});
    for (int j = 0; j < cells_y; ++j) {
        for (int i = 0; i < cells_x; ++i) {
            mesh.triangles.push_back({at(i, j), at(i + 1, j), at(i + 1, j + 1)});
            mesh.triangles.push_back({at(i, j), at(i + 1, j + 1), at(i, j + 1)});
        }
        mesh.boundaries[1].edges.push_back({at(cells_x, j), at(cells_x, j + 1)});
        mesh.boundaries[3].edges.push_back({at(0, j + 1), at(0, j)});
    }
    for (int i = 0; i < cells_x; ++i) {
        mesh.boundaries[0].edges.push_back({at(i, 0), at(i + 1, 0)});
        mesh.boundaries[2].edges.push_back({at(i + 1, cells_y), at(i, cells_y)});
    }
    return mesh;
}

Domain offset_cylinders(int outer_points, int inner_points) {
    return {.outline = Circle{{0, 0}, 1, "outer", outer_points},
            .holes = {Circle{{0.5, 0}, 0.1, "inner", inner_points}},
            .size = 6.4 / outer_points,
            .grading = 0.08};
}

Domain channel_cylinder(int cylinder_points) {
    return {
        .outline = Polygon{{{0, 0.41}, {0, 0}, {2.2, 0}, {2.2, 0.41}}, {"inlet", "walls", "outlet", "walls"}},
        .holes = {Circle{{0.2, 0.2}, 0.05, "cylinder", cylinder_points}},
        .size = 0.025,
        .grading = 0.15};
}

Mesh split(const Mesh& mesh, int parts) {
    if (parts < 1) throw InputError("a triangle cannot be split in ", parts);
    check_size(static_cast<double>(parts) * parts * count(mesh.triangles));
    const Topology topology = find_topology(mesh);
    Mesh fine{mesh.vertices, {}, mesh.boundaries, mesh.inner_curves};
    for (const auto& [a, b] : topology.edges)
        for (int i = 1; i < parts; ++i)
            fine.vertices.push_back(mesh.vertices[a] +
                                    (static_cast<double>(i) / parts) * (mesh.vertices[b] - mesh.vertices[a]));
    // The vertex i parts of the way from a to b.
    const auto along = [&](int a, int b, int i) {
        if (i == 0 || i == parts) return i == 0 ? a : b;
        return count(mesh.vertices) + topology.find({a, b}) * (parts - 1) + (a < b ? i : parts - i) - 1;
    };

    for (const auto& [a, b, c] : mesh.triangles) {
        std::vector<int> below, row;  // rows of vertices parallel to a-b
        for (int j = 0; j <= parts; ++j, below = row) {
            const int last = parts - j;
            row.assign(last + 1, along(a, c, j));
            row.back() = along(b, c, j);
            for (int i = 1; i < last; ++i) {
                row[i] = j == 0 ? along(a, b, i) : count(fine.vertices);
                const Point left = fine.vertices[row[0]], right = fine.vertices[row.back()];
                if (j > 0) fine.vertices.push_back(left + (static_cast<double>(i) / last) * (right - left));
            }
            for (int i = 0; j > 0 && i <= last; ++i) {
                fine.triangles.push_back({below[i], below[i + 1], row[i]});
                if (i < last) fine.triangles.push_back({below[i + 1], row[i + 1], row[i]});
            }
        }
    }
    for (std::vector<Boundary>* curves : {&fine.boundaries, &fine.inner_curves})
        for (Boundary& boundary : *curves) {
            std::vector<Edge> edges;
            for (const auto& [a, b] : boundary.edges)
                for (int i = 0; i < parts; ++i) edges.push_back({along(a, b, i), along(a, b, i + 1)});
            boundary.edges = std::move(edges);
        }
    for (const detail::Region& region : mesh.regions) {
        fine.regions.push_back({region.name, region.number, {}});
        for (const int t : region.triangles)
            for (int k = 0; k < parts * parts; ++k)
                fine.regions.back().triangles.push_back(t * parts * parts + k);
    }
    if (mesh.curved) detail::bend_pieces(mesh, parts, fine);
    return fine;
}

}  // namespace ensflow
