#include "mesh/regions.hpp"

#include <algorithm>

#include "base/text.hpp"

namespace ensflow::detail {

std::vector<Edge> border_of(const Mesh& mesh, const Region& region) {
    std::set<Edge> edges;  // an edge between two of its triangles comes once in each direction, and cancels
    for (const int t : region.triangles)
        for (int k = 0; k < 3; ++k)
            if (const int a = mesh.triangles[t][k], b = mesh.triangles[t][next(k)]; edges.erase({b, a}) == 0)
                edges.insert({a, b});
    return {edges.begin(), edges.end()};
}

std::vector<std::vector<int>> pieces_between(const Mesh& mesh, const Topology& topology,
                                             const std::set<Edge>& cuts) {
    std::vector<std::vector<int>> pieces;
    std::vector<bool> reached(mesh.triangles.size());
    for (int seed = 0; seed < count(mesh.triangles); ++seed) {
        if (reached[seed]) continue;
        reached[seed] = true;
        std::vector<int>& piece = pieces.emplace_back(1, seed);
        for (int i = 0; i < count(piece); ++i) {
            for (int k = 0, t = piece[i]; k < 3; ++k) {
                const int a = mesh.triangles[t][k], b = mesh.triangles[t][next(k)],
                          other = topology.neighbours[t][k];
                if (other < 0 || reached[other] || cuts.contains({a, b}) || cuts.contains({b, a})) continue;
                reached[other] = true;
                piece.push_back(other);
            }
        }
    }
    return pieces;
}

std::vector<int> triangles_within(const Mesh& mesh, const std::set<Edge>& border) {
    const auto has_border_side = [&](int t) {
        const auto [a, b, c] = mesh.triangles[t];
        return border.contains({a, b}) || border.contains({b, c}) || border.contains({c, a});
    };
    std::vector<int> within;
    for (const std::vector<int>& piece : pieces_between(mesh, find_topology(mesh), border))
        if (std::any_of(piece.begin(), piece.end(), has_border_side))
            within.insert(within.end(), piece.begin(), piece.end());
    std::sort(within.begin(), within.end());
    return within;
}

std::string describe_region(const Mesh& mesh, const Region& region) {
    double area = 0;
    for (const int t : region.triangles) area += signed_area(mesh, mesh.triangles[t]);
    const bool both = region.number != 0 && region.name != text(region.number);
    return text(region.name, both ? text(" (", region.number, ")") : "", ": ",
                counted(count(region.triangles), "triangle"), ", area ", area);
}

}  // namespace ensflow::detail
