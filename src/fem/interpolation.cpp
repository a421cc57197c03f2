#include "fem/interpolation.hpp"

#include <algorithm>
#include <optional>

#include "base/error.hpp"
#include "base/limits.hpp"

namespace ensflow::detail {
namespace {

// A node may be outside a triangle by this share of its size. An arc of 45° bulges by 0.1 of its chord.
constexpr double allowed_overhang = 0.15;

// A node is looked for this share of the way into a triangle of its own, so that it keeps to its side of a
// thin wall.
constexpr double inward_share = 1e-4;

// The corners of a box around a triangle, and how far it reaches beyond the triangle's nodes.
std::pair<Box, double> padded_box(const QuadraticMesh& mesh, int t) {
    std::vector<Point> nodes(6);
    for (int i = 0; i < 6; ++i) nodes[i] = mesh.nodes[mesh.triangles[t][i]];
    const Box box = bounding_box(nodes);
    const double pad = allowed_overhang * std::max(box.high.x - box.low.x, box.high.y - box.low.y);
    return {{box.low - Vector{pad, pad}, box.high + Vector{pad, pad}}, pad};
}

// Equal boxes over the mesh, each with the triangles that come near it.
class TriangleBins {
  public:
    explicit TriangleBins(const QuadraticMesh& mesh)
        : mesh_(mesh),
          box_(bounding_box(mesh.nodes)),
          side_(1 + static_cast<int>(std::sqrt(count(mesh.triangles)))),
          bins_(static_cast<std::size_t>(side_) * side_) {
        for (int t = 0; t < count(mesh.triangles); ++t) {
            const auto [box, pad] = padded_box(mesh, t);
            near_.push_back({box, pad});
            for (int i = column(box.low); i <= column(box.high); ++i)
                for (int j = row(box.low); j <= row(box.high); ++j) bins_[i * side_ + j].push_back(t);
        }
    }

    // The triangle that holds the point, or else the nearest that is near enough.
    std::optional<int> find(Point p) const {
        std::optional<int> best;
        double least = HUGE_VAL;
        for (const int t : bins_[column(p) * side_ + row(p)]) {
            const auto [box, pad] = near_[t];
            if (p.x < box.low.x || p.x > box.high.x || p.y < box.low.y || p.y > box.high.y) continue;
            const double beyond = nearest_location(mesh_, p, t, t + 1).second;
            if (beyond >= std::min(least, pad)) continue;
            least = beyond;
            best = t;
        }
        return best;
    }

  private:
    int bin(double share) const { return static_cast<int>(std::clamp(share * side_, 0.0, side_ - 1.0)); }
    int column(Point p) const { return bin((p.x - box_.low.x) / (box_.high.x - box_.low.x)); }
    int row(Point p) const { return bin((p.y - box_.low.y) / (box_.high.y - box_.low.y)); }

    const QuadraticMesh& mesh_;
    Box box_;
    int side_;
    std::vector<std::vector<int>> bins_;
    std::vector<std::pair<Box, double>> near_;  // padded_box() of each triangle
};

}  // namespace

Interpolation::Interpolation(const QuadraticMesh& from, const QuadraticMesh& to) : from_(from) {
    if (from.nodes == to.nodes && from.triangles == to.triangles) return;
    const TriangleBins bins(from);
    places_.assign(to.nodes.size(), {-1, {}});
    for (int t = 0; t < count(to.triangles); ++t) {
        const Point centre = to.point(t, {1.0 / 3, 1.0 / 3, 1.0 / 3});
        for (const int node : to.triangles[t]) {
            if (places_[node].triangle >= 0) continue;
            const Point p = to.nodes[node];
            const std::optional<int> found = bins.find(p + inward_share * (centre - p));
            if (!found) throw InputError("its mesh does not cover the point ", p, " of this one");
            places_[node] = nearest_location(from, p, *found, *found + 1).first;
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
