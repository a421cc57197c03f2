#include "analysis/point_finder.hpp"

#include <algorithm>

namespace ensflow::detail {

// There are about as many bins as triangles.
PointFinder::PointFinder(const QuadraticMesh& mesh, double overhang)
    : mesh_(mesh), overhang_(overhang), box_(bounding_box(mesh.nodes)) {
    const Vector extent = box_.high - box_.low;
    const double all = count(mesh.triangles),
                 across = std::clamp(std::sqrt(all * extent.x / extent.y), 1.0, all);
    bins_ = {static_cast<int>(across), static_cast<int>(all / across)};
    triangles_.resize(static_cast<std::size_t>(bins_[0]) * bins_[1]);
    std::vector<Point> hull(6);
    for (int t = 0; t < count(mesh.triangles); ++t) {
        // A bent side stays between its ends and the point where their tangents meet.
        const auto node = [&](int i) { return mesh.nodes[mesh.triangles[t][i]]; };
        for (int k = 0; k < 3; ++k) {
            hull[k] = node(k);
            hull[3 + k] = 2 * node(3 + k) - 0.5 * (node(k) + node(next(k)));
        }
        const Box own = bounding_box(hull);
        const Vector margin{slack(t), slack(t)};
        const std::array<int, 2> low = bin_of(own.low - margin), high = bin_of(own.high + margin);
        for (int j = low[1]; j <= high[1]; ++j)
            for (int i = low[0]; i <= high[0]; ++i) triangles_[j * bins_[0] + i].push_back(t);
    }
}

double PointFinder::slack(int triangle) const {
    const std::array<int, 6>& nodes = mesh_.triangles[triangle];
    double longest = 0;
    for (int k = 0; k < 3; ++k)
        longest = std::max(longest, length(mesh_.nodes[nodes[k]] - mesh_.nodes[nodes[next(k)]]));
    return 1e-9 * length(box_.high - box_.low) + overhang_ * longest +
           (mesh_.is_bent(triangle) ? 0.01 * std::sqrt(mesh_.geometry(triangle).area) : 0);
}

std::array<int, 2> PointFinder::bin_of(Point p) const {
    const auto along = [](double share, int bins) {
        return static_cast<int>(std::clamp(share * bins, 0.0, bins - 1.0));
    };
    const Vector offset = p - box_.low, extent = box_.high - box_.low;
    return {along(offset.x / extent.x, bins_[0]), along(offset.y / extent.y, bins_[1])};
}

std::optional<Location> PointFinder::find(Point p) const {
    const std::array<int, 2> bin = bin_of(p);
    std::optional<Location> best;
    double least = HUGE_VAL;
    for (const int t : triangles_[bin[1] * bins_[0] + bin[0]]) {
        const auto [where, beyond] = nearest_location(mesh_, p, t, t + 1);
        if (!(beyond < least && beyond <= slack(t))) continue;
        // Far from a bent triangle, the search for the point's coordinates in it may end anywhere.
        if (mesh_.is_bent(t) && length(mesh_.point(t, where.at) - p) > slack(t)) continue;
        best = where;
        least = beyond;
    }
    return best;
}

}  // namespace ensflow::detail
