#include "analysis/interpolation.hpp"

#include "analysis/point_finder.hpp"
#include "base/error.hpp"
#include "base/limits.hpp"

namespace ensflow::detail {
namespace {

// A node may be outside a triangle by this share of its longest side. An arc of 45° bulges by 0.1 of its
// chord.
constexpr double allowed_overhang = 0.15;

// A node is looked for this share of the way into a triangle of its own, so that it keeps to its side of a
// thin wall.
constexpr double inward_share = 1e-4;

}  // namespace

Interpolation::Interpolation(const QuadraticMesh& from, const QuadraticMesh& to) : from_(from) {
    if (from.nodes == to.nodes && from.triangles == to.triangles) return;
    const PointFinder finder(from, allowed_overhang);
    places_.assign(to.nodes.size(), {-1, {}});
    for (int t = 0; t < count(to.triangles); ++t) {
        const Point centre = to.point(t, {1.0 / 3, 1.0 / 3, 1.0 / 3});
        for (const int node : to.triangles[t]) {
            if (places_[node].triangle >= 0) continue;
            const Point p = to.nodes[node];
            const std::optional<Location> found = finder.find(p + inward_share * (centre - p));
            if (!found) throw InputError("its mesh does not cover the point ", p, " of this one");
            places_[node] = nearest_location(from, p, found->triangle, found->triangle + 1).first;
        }
    }
}

std::vector<double> Interpolation::operator()(const std::vector<double>& nodal) const {
    if (places_.empty()) return nodal;
    std::vector<double> values;
    values.reserve(places_.size());
    for (const Location& place : places_) values.push_back(value_at(from_, nodal, place));
    return values;
}

Flow Interpolation::operator()(const Flow& flow) const {
    Flow result{(*this)(flow.u), (*this)(flow.v), (*this)(flow.p)};
    for (const std::vector<double>& scalar : flow.scalars) result.scalars.push_back((*this)(scalar));
    return result;
}

}  // namespace ensflow::detail
