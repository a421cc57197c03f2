#include "mesh/periodic.hpp"

#include <algorithm>

#include "base/error.hpp"

namespace ensflow {

std::vector<EdgePair> match_sides(const Mesh& mesh, const std::vector<Edge>& first,
                                  const std::vector<Edge>& second) {
    constexpr Vector slant{0.8763, 0.4817};  // to sort along
    const Box from = bounding_box(mesh, first), to = bounding_box(mesh, second);
    const Vector shift = to.low - from.low;
    if (length(shift) == 0) throw InputError("the periodic sides lie in the same place");
    std::vector<std::pair<double, Edge>> ends;
    ends.reserve(second.size());
    for (const Edge& edge : second) ends.emplace_back(dot(slant, mesh.vertices[edge[1]]), edge);
    std::sort(ends.begin(), ends.end());
    std::vector<EdgePair> pairs;
    std::vector<bool> matched(ends.size());
    for (const Edge& edge : first) {
        const Point a = mesh.vertices[edge[0]] + shift, b = mesh.vertices[edge[1]] + shift;
        const double slack = 1e-5 * length(b - a);
        auto other = std::lower_bound(ends.begin(), ends.end(), std::pair{dot(slant, a) - slack, Edge{}});
        while (other != ends.end() && other->first <= dot(slant, a) + slack &&
               length(mesh.vertices[other->second[1]] - a) > slack)
            ++other;
        if (other == ends.end() || length(mesh.vertices[other->second[1]] - a) > slack ||
            length(mesh.vertices[other->second[0]] - b) > slack)
            throw InputError(
                "the periodic sides do not match: the edge from ", a - shift, " to ", b - shift,
                " has no partner from ", a, " to ", b,
                ". One side must be a translate of the other, node for node (in Gmsh: Periodic Curve)");
        matched[other - ends.begin()] = true;
        pairs.push_back({edge, other->second});
    }
    if (const auto left = std::find(matched.begin(), matched.end(), false); left != matched.end())
        throw InputError("the periodic sides do not match: the edge that ends at ",
                         mesh.vertices[ends[left - matched.begin()].second[1]], " has no partner");
    return pairs;
}

bool detail::share_points(std::vector<Side>& loop, const std::vector<std::vector<Point>>& points,
                          const std::array<std::string, 2>& names) {
    const auto start = [&](int s) { return loop[s].points[0]; };
    const auto along = [&](int s) { return start((s + 1) % count(loop)) - start(s); };
    std::array<std::vector<int>, 2> sides;
    std::array<Point, 2> sums{};
    for (int s = 0; s < count(loop); ++s) {
        for (const int k : {0, 1}) {
            if (lower_case(loop[s].name) != lower_case(names[k]) || loop[s].circle) continue;
            sides[k].push_back(s);
            sums[k] = sums[k] + start(s) + 0.5 * along(s);
        }
    }
    bool differed = false;
    for (const int a : sides[0]) {
        for (const int b : sides[1]) {
            const Vector shift = (1.0 / count(sides[0])) * (sums[1] - sums[0]);
            if (length(start(a) + along(a) + shift - start(b)) + length(along(a) + along(b)) >
                1e-9 * length(along(a)))
                continue;
            std::vector<double> shares;  // of the way along a
            for (const Point p : points[a]) shares.push_back(length(p - start(a)) / length(along(a)));
            for (const Point p : points[b]) shares.push_back(1 - length(p - start(b)) / length(along(a)));
            std::sort(shares.begin(), shares.end());
            shares.erase(
                std::unique(shares.begin(), shares.end(), [](double x, double y) { return y - x < 1e-9; }),
                shares.end());
            if (shares.size() == points[a].size() + 1 && shares.size() == points[b].size() + 1) continue;
            differed = true;
            loop[a].points.resize(1);
            loop[b].points.resize(1);
            for (std::size_t k = 1; k + 1 < shares.size(); ++k) {
                loop[a].points.push_back(start(a) + shares[k] * along(a));
                loop[b].points.push_back(start(b) + (1 - shares[shares.size() - 1 - k]) * along(b));
            }
        }
    }
    return differed;
}

}  // namespace ensflow
