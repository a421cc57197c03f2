// A cut is found by sorting the elements along a direction, pinning those at both ends, and taking the
// smallest cut between them ("inertial flow"). The best of several directions wins.
#include "linalg/dissection.hpp"

#include <algorithm>
#include <limits>
#include <numeric>

#include "base/limits.hpp"
#include "linalg/min_cut.hpp"

namespace ensflow {
namespace {

constexpr int least_part = 4;
constexpr double pinned_share = 0.33;  // at each end
constexpr std::array<Vector, 4> directions = {{{1, 0}, {0, 1}, {1, 1}, {1, -1}}};

Cut best_cut(const ElementGraph& graph) {
    const int size = count(graph.positions), pinned = std::max(1, static_cast<int>(pinned_share * size));
    Cut best;
    double least = std::numeric_limits<double>::infinity();
    std::vector<std::pair<double, int>> along(size);
    std::vector<int> sorted(size);
    for (const Vector direction : directions) {
        for (int e = 0; e < size; ++e) along[e] = {dot(direction, graph.positions[e]), e};
        std::nth_element(along.begin(), along.begin() + pinned, along.end());
        std::nth_element(along.begin() + pinned, along.end() - pinned, along.end());
        for (int e = 0; e < size; ++e) sorted[e] = along[e].second;
        Cut cut = min_cut(graph.neighbours, std::span(sorted).first(pinned), std::span(sorted).last(pinned));
        const double cost = cut.edges / (static_cast<double>(cut.size) * (size - cut.size));
        if (cost >= least) continue;
        least = cost;
        best = std::move(cut);
    }
    return best;
}

// Appends the elements of `graph`, whose old numbers are `names`, and returns the part that they form.
int dissect_into(const ElementGraph& graph, const std::vector<int>& names, Dissection& result) {
    Part part{count(result.order), count(result.order) + count(names)};
    if (count(names) <= least_part) {
        result.order.insert(result.order.end(), names.begin(), names.end());
    } else {
        const Cut cut = best_cut(graph);
        std::vector<int> number(names.size());
        std::array<int, 2> sizes{};
        for (int e = 0; e < count(names); ++e) number[e] = sizes[cut.near[e]]++;
        for (const int side : {1, 0}) {
            ElementGraph half;
            std::vector<int> half_names;
            for (int e = 0; e < count(names); ++e) {
                if (cut.near[e] != side) continue;
                half_names.push_back(names[e]);
                half.positions.push_back(graph.positions[e]);
                for (int& other : half.neighbours.emplace_back(graph.neighbours[e]))
                    other = other >= 0 && cut.near[other] == side ? number[other] : -1;
            }
            (side == 1 ? part.left : part.right) = dissect_into(half, half_names, result);
        }
    }
    result.parts.push_back(part);
    return count(result.parts) - 1;
}

}  // namespace

Dissection dissect(const ElementGraph& graph) {
    std::vector<int> names(graph.positions.size());
    std::iota(names.begin(), names.end(), 0);
    Dissection result;
    dissect_into(graph, names, result);
    return result;
}

}  // namespace ensflow
