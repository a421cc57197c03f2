// Ruppert's method: a bad triangle gets a vertex at the centre of its circle, unless that would crowd a
// segment, which is then split instead. Segments at a corner are split at powers of two from it, and the
// thin triangles that a sharp corner forces are left alone, so that refinement ends.
#include "mesh/refinement.hpp"

#include <algorithm>
#include <deque>
#include <numbers>
#include <numeric>

#include "base/error.hpp"
#include "mesh/predicates.hpp"

namespace ensflow {
namespace {

constexpr int none = Triangulation::none;

// A triangle is too large when its circle's radius exceeds this times the wanted edge length. The mean
// edge then comes out close to that length.
constexpr double radius_per_size = 0.75;

Point circumcentre(Point a, Point b, Point c) {
    const Vector p = b - a, q = c - a;
    return a +
           (0.5 / cross(p, q)) * Vector{q.y * dot(p, p) - p.y * dot(q, q), p.x * dot(q, q) - q.x * dot(p, p)};
}

// Does p see the segment a-b under more than 120°?
bool crowds(Point p, Point a, Point b) { return dot(a - p, b - p) < -0.5 * length(a - p) * length(b - p); }

// The sine of the smallest angle; negative for a clockwise triangle.
double quality(Point a, Point b, Point c) {
    const double p = dot(b - a, b - a), q = dot(c - b, c - b), r = dot(a - c, a - c);
    return cross(b - a, c - a) / std::sqrt(p * q * r / std::min({p, q, r}));
}

class Refiner {
  public:
    Refiner(Triangulation& mesh, std::vector<double> sizes, const std::vector<StraightSide>& sides,
            const Domain& domain)
        : mesh_(mesh),
          sizes_(std::move(sizes)),
          sides_(sides),
          domain_(domain),
          least_sine_(std::sin(domain.min_angle * std::numbers::pi / 180)) {}

    void run() {
        for (int t = 0; t < mesh_.triangles(); ++t) pending_.emplace_back(t, mesh_.triangle(t));
        for (; !pending_.empty(); pending_.pop_front()) {
            const auto [t, vertices] = pending_.front();
            if (mesh_.triangle(t) == vertices) improve(t);
        }
    }

  private:
    Point point(int v) const { return mesh_.points[v]; }

    void improve(int t) {
        for (int h = 3 * t; h < 3 * t + 3; ++h)
            if (mesh_.segment(h) != none &&
                crowds(point(mesh_.apex(h)), point(mesh_.from(h)), point(mesh_.to(h))))
                return split(h);
        const auto [a, b, c] = mesh_.triangle(t);
        const Point centre = circumcentre(point(a), point(b), point(c));
        const bool large =
            length(centre - point(a)) > radius_per_size * (sizes_[a] + sizes_[b] + sizes_[c]) / 3;
        const bool thin = quality(point(a), point(b), point(c)) < least_sine_ && !spans_sharp_corner(t);
        if (!large && !thin) return;

        const Triangulation::Location where = mesh_.locate(centre, t);
        const int in_the_way = where.blocked ? where.half_edge : crowded_segment(centre, where.half_edge / 3);
        if (in_the_way == none) return added(mesh_.insert(centre, where));
        if (!thin && sides_[mesh_.segment(in_the_way)].counted) return;
        pending_.emplace_back(t, mesh_.triangle(t));
        split(in_the_way);
    }

    // Looks through the triangles that inserting p would replace, starting with t, which holds p.
    int crowded_segment(Point p, int t) {
        cavity_ = {3 * t, 3 * t + 1, 3 * t + 2};
        for (std::size_t i = 0; i < cavity_.size(); ++i) {
            const int h = cavity_[i], g = mesh_.twin(h);
            const bool is_segment = mesh_.segment(h) != none;
            if (is_segment && crowds(p, point(mesh_.from(h)), point(mesh_.to(h)))) return h;
            if (!is_segment && mesh_.circle_contains(g, p))
                cavity_.insert(cavity_.end(), {Triangulation::after(g), Triangulation::before(g)});
        }
        return none;
    }

    void split(int h) {
        const Edge side = sides_[mesh_.segment(h)].ends;
        Point a = point(mesh_.from(h)), b = point(mesh_.to(h));
        const auto is_corner = [&](int v) { return v == side[0] || v == side[1]; };
        const bool starts_at_corner = is_corner(mesh_.from(h)), ends_at_corner = is_corner(mesh_.to(h));
        if (ends_at_corner) std::swap(a, b);
        const double span = length(b - a);
        const double distance =
            starts_at_corner == ends_at_corner ? span / 2 : std::ldexp(1.0, std::ilogb(span / 1.5));
        const Point p = a + (distance / span) * (b - a), apex = point(mesh_.apex(h));
        if (span < 1e-10 * length(p) || orientation(point(mesh_.from(h)), p, apex) <= 0 ||
            orientation(p, point(mesh_.to(h)), apex) <= 0)
            throw InputError("the outline has a gap or a corner too narrow to mesh near ", p);
        added(mesh_.split_edge(h, p));
    }

    void added(int vertex) {
        if (mesh_.triangles() > max_triangles)
            throw InputError("the mesh needs more than the limit of ", max_triangles, " triangles");
        double size = domain_.size_at ? domain_.size_at(point(vertex)) : domain_.size;
        for (const int h : mesh_.leaving(vertex)) {
            for (const int other : {mesh_.to(h), mesh_.apex(h)})
                size = std::min(size, sizes_[other] + domain_.grading * length(point(other) - point(vertex)));
            pending_.emplace_back(h / 3, mesh_.triangle(h / 3));
        }
        sizes_.push_back(size);
    }

    // The sides that continue from a vertex. An interior vertex has none, unless it is on a region's outline.
    std::vector<int> sides_after(int vertex) const {
        std::vector<int> found;
        for (const int h : mesh_.leaving(vertex))
            if (mesh_.segment(h) != none) found.push_back(mesh_.segment(h));
        return found;
    }

    // Does the shortest edge join two sides that meet at under 60°, equally far from where they meet?
    bool spans_sharp_corner(int t) const {
        const auto span = [&](int h) { return length(point(mesh_.to(h)) - point(mesh_.from(h))); };
        const int h =
            std::min({3 * t, 3 * t + 1, 3 * t + 2}, [&](int g, int k) { return span(g) < span(k); });
        for (const int first : sides_after(mesh_.from(h))) {
            for (const int second : sides_after(mesh_.to(h))) {
                for (const int corner : sides_[first].ends) {
                    if (first == second ||
                        (corner != sides_[second].ends[0] && corner != sides_[second].ends[1]))
                        continue;
                    const Vector p = point(mesh_.from(h)) - point(corner),
                                 q = point(mesh_.to(h)) - point(corner);
                    if (std::abs(length(p) - length(q)) < 1e-3 * length(p) &&
                        dot(p, q) > 0.5 * length(p) * length(q))
                        return true;
                }
            }
        }
        return false;
    }

    Triangulation& mesh_;
    std::vector<double> sizes_;
    const std::vector<StraightSide>& sides_;
    const Domain& domain_;
    double least_sine_;
    std::deque<std::pair<int, Triangle>> pending_;  // with the vertices that the triangle had then
    std::vector<int> cavity_;
};

}  // namespace

void refine(Triangulation& mesh, std::vector<double> sizes, const std::vector<StraightSide>& sides,
            const Domain& domain) {
    Refiner(mesh, std::move(sizes), sides, domain).run();
}

void smooth(Triangulation& mesh) {
    std::vector<int> vertices(mesh.points.size() - 3);  // all but the corners of the large triangle
    std::iota(vertices.begin(), vertices.end(), 3);
    smooth(mesh, vertices);
}

void smooth(Triangulation& mesh, const std::vector<int>& vertices) {
    for (int sweep = 0; sweep < 3; ++sweep) {
        for (const int v : vertices) {
            const std::vector<int> spokes = mesh.leaving(v);
            if (std::any_of(spokes.begin(), spokes.end(), [&](int h) { return mesh.segment(h) != none; }))
                continue;
            const auto worst_at = [&](Point p) {
                double worst = 1;
                for (const int h : spokes)
                    worst = std::min(worst, quality(p, mesh.points[mesh.to(h)], mesh.points[mesh.apex(h)]));
                return worst;
            };
            Point middle{0, 0};
            for (const int h : spokes) middle = middle + (1.0 / count(spokes)) * mesh.points[mesh.to(h)];
            if (worst_at(middle) > worst_at(mesh.points[v])) mesh.points[v] = middle;
        }
        mesh.restore_delaunay();
    }
}

}  // namespace ensflow
