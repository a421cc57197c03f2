// Rivara's method. From a triangle that is too large, cross its longest edge, then the neighbour's, and so on
// until they grow no more. Halve that last edge, and flip back to a Delaunay triangulation.
#include "mesh/local_refinement.hpp"

#include <algorithm>
#include <deque>
#include <map>
#include <set>

#include "base/error.hpp"
#include "mesh/arcs.hpp"
#include "mesh/checks.hpp"
#include "mesh/predicates.hpp"
#include "mesh/refinement.hpp"
#include "mesh/regions.hpp"

namespace ensflow::detail {
namespace {

// Away from a refined place, the size grows by at most this for each unit of distance.
constexpr double steepest_grading = 0.35;

Edge lower_first(int a, int b) { return {std::min(a, b), std::max(a, b)}; }

// The edge of an equilateral triangle of the same area.
double size_of(Point a, Point b, Point c) { return std::sqrt(2 * cross(b - a, c - a) / std::sqrt(3.0)); }

// A vertex starts from the size of its largest triangle, so that factors of 1 leave the mesh as it is.
std::vector<double> wanted_sizes(const Mesh& mesh, const std::vector<double>& factors,
                                 const std::vector<EdgePair>& periodic) {
    const std::vector<Point>& points = mesh.vertices;
    std::vector<double> sizes(points.size());
    std::vector<std::map<int, double>> neighbours(points.size());  // with their distances
    for (const Triangle& t : mesh.triangles) {
        for (const int v : t) {
            sizes[v] = std::max(sizes[v], size_of(points[t[0]], points[t[1]], points[t[2]]) / factors[v]);
            for (const int other : t) neighbours[v][other] = length(points[other] - points[v]);
        }
    }
    for (const auto& [first, second] : periodic)
        for (const int end : {0, 1})
            neighbours[first[end]][second[1 - end]] = neighbours[second[1 - end]][first[end]] = 0;
    std::deque<int> lowered;
    for (int v = 0; v < count(points); ++v)
        if (factors[v] > 1) lowered.push_back(v);
    for (; !lowered.empty(); lowered.pop_front()) {
        const int v = lowered.front();
        for (const auto& [other, distance] : neighbours[v]) {
            const double most = sizes[v] + steepest_grading * distance;
            if (most >= sizes[other]) continue;
            sizes[other] = most;
            lowered.push_back(other);
        }
    }
    return sizes;
}

std::vector<Edge> edges_to_keep(const Mesh& mesh) {
    std::vector<Edge> edges;
    for (const Boundary& curve : mesh.inner_curves)
        edges.insert(edges.end(), curve.edges.begin(), curve.edges.end());
    for (const Arc& arc : mesh.arcs) edges.push_back(arc.edge);
    for (const Region& region : mesh.regions)
        for (const Edge& edge : border_of(mesh, region)) edges.push_back(edge);
    return edges;
}

class Bisector {
  public:
    Bisector(const Mesh& mesh, std::vector<double> sizes, const std::vector<EdgePair>& periodic)
        : work_(mesh, edges_to_keep(mesh)), result_(mesh), sizes_(std::move(sizes)) {
        for (const Arc& arc : mesh.arcs) arcs_[lower_first(arc.edge[0], arc.edge[1])] = arc;
        for (const auto& [first, second] : periodic) pair_up(first, second);
    }

    Mesh run() {
        const int old_vertices = count(work_.points);
        work_.restore_delaunay();
        for (int before = 0; before < work_.triangles();) {
            before = work_.triangles();
            for (int t = 0; t < work_.triangles(); ++t)
                while (too_large(t)) halve_with_partner(last_longest_edge(t));
        }
        std::set<int> disturbed;
        for (int v = old_vertices; v < count(work_.points); ++v)
            for (const int h : work_.leaving(v)) disturbed.insert({v, work_.to(h)});
        smooth(work_, {disturbed.begin(), disturbed.end()});
        return finished();
    }

  private:
    double span(int h) const { return length(work_.points[work_.to(h)] - work_.points[work_.from(h)]); }

    bool too_large(int t) const {
        constexpr double rounding = 1e-9;
        const auto [a, b, c] = work_.triangle(t);
        return size_of(work_.points[a], work_.points[b], work_.points[c]) >
               (1 + rounding) * (sizes_[a] + sizes_[b] + sizes_[c]) / 3;
    }

    int longest_edge(int t) const {
        return std::max({3 * t, 3 * t + 1, 3 * t + 2}, [&](int g, int h) { return span(g) < span(h); });
    }

    int last_longest_edge(int t) const {
        int h = longest_edge(t);
        while (work_.twin(h) != Triangulation::none && span(longest_edge(work_.twin(h) / 3)) > span(h))
            h = longest_edge(work_.twin(h) / 3);
        return h;
    }

    void pair_up(Edge first, Edge second) {
        partners_[first] = second;
        partners_[second] = first;
    }

    // A periodic edge's partner runs the other way.
    void halve_with_partner(int h) {
        const Edge edge = {work_.from(h), work_.to(h)};
        const int middle = halve(h);
        if (!partners_.contains(edge)) return;
        const Edge partner = partners_[edge];
        const int its_middle = halve(work_.find(partner[0], partner[1]));
        pair_up({edge[0], middle}, {its_middle, partner[1]});
        pair_up({middle, edge[1]}, {partner[0], its_middle});
    }

    // Returns the new vertex.
    int halve(int h) {
        const int a = work_.from(h), b = work_.to(h), vertex = count(work_.points);
        Point middle = 0.5 * (work_.points[a] + work_.points[b]);
        if (const auto found = arcs_.extract(lower_first(a, b))) {
            const Arc& arc = found.mapped();
            middle = arc.middle;
            for (const int end : {0, 1})
                arcs_[{arc.edge[end], vertex}] = {
                    {arc.edge[end], vertex}, point_on(result_, arc, 0.25 + 0.5 * end), arc.circular};
        }
        for (const int side : {h, work_.twin(h)})
            if (side != Triangulation::none && !can_halve(side, middle))
                throw InputError("a curved edge turns its triangle inside out near ", middle,
                                 ": put more points on the curve there");
        if (work_.segment(h) != Triangulation::none) middles_[lower_first(a, b)] = vertex;
        sizes_.push_back((sizes_[a] + sizes_[b]) / 2);
        result_.vertices.push_back(middle);
        return work_.split_edge(h, middle);
    }

    bool can_halve(int h, Point middle) const {
        const Point apex = work_.points[work_.apex(h)];
        return orientation(work_.points[work_.from(h)], middle, apex) > 0 &&
               orientation(middle, work_.points[work_.to(h)], apex) > 0;
    }

    void add_pieces(int a, int b, std::vector<Edge>& pieces) const {
        const auto middle = middles_.find(lower_first(a, b));
        if (middle == middles_.end()) return pieces.push_back({a, b});
        add_pieces(a, middle->second, pieces);
        add_pieces(middle->second, b, pieces);
    }

    std::vector<Edge> pieces_of(const std::vector<Edge>& edges) const {
        std::vector<Edge> pieces;
        for (const auto& [a, b] : edges) add_pieces(a, b, pieces);
        return pieces;
    }

    Mesh finished() {
        const Mesh coarse = result_;
        result_.vertices = work_.points;
        result_.triangles.clear();
        for (int t = 0; t < work_.triangles(); ++t) result_.triangles.push_back(work_.triangle(t));
        for (std::vector<Boundary>* curves : {&result_.boundaries, &result_.inner_curves})
            for (Boundary& curve : *curves) curve.edges = pieces_of(curve.edges);
        for (Region& region : result_.regions) {
            const std::vector<Edge> border = pieces_of(border_of(coarse, region));
            region.triangles = triangles_within(result_, {border.begin(), border.end()});
        }
        result_.arcs.clear();
        for (const auto& [edge, arc] : arcs_) result_.arcs.push_back(arc);
        check_mesh(result_);
        return result_;
    }

    Triangulation work_;
    Mesh result_;                // until it is finished, only its vertices keep up
    std::vector<double> sizes_;  // wanted, by vertex
    std::map<Edge, Arc> arcs_;
    std::map<Edge, int> middles_;    // of the segments that have been halved
    std::map<Edge, Edge> partners_;  // of the periodic edges
};

}  // namespace

Mesh refine_locally(const Mesh& mesh, const std::vector<double>& factors,
                    const std::vector<EdgePair>& periodic) {
    return Bisector(mesh, wanted_sizes(mesh, factors, periodic), periodic).run();
}

}  // namespace ensflow::detail
