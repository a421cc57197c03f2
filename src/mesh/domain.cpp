#include "mesh/domain.hpp"

#include <algorithm>
#include <map>

#include "base/error.hpp"
#include "base/random.hpp"
#include "mesh/checks.hpp"
#include "mesh/outline.hpp"
#include "mesh/periodic.hpp"
#include "mesh/refinement.hpp"
#include "mesh/regions.hpp"

namespace ensflow {
namespace {

// Segments are tagged with the number of their side, counted through all loops.
Triangulation refined_triangulation(const Outline& outline, const Domain& domain) {
    std::vector<Point> points;
    std::vector<double> wanted;
    std::vector<std::pair<Edge, int>> segments;  // with their tags
    std::vector<StraightSide> sides;
    std::map<std::array<double, 2>, int> numbers;
    for (const std::vector<Side>& loop : outline) {
        for (int s = 0; s < count(loop); ++s) {
            const Side& side = loop[s];
            std::vector<int> chain;
            for (int k = 0; k <= count(side.points); ++k) {
                const bool last = k == count(side.points);
                const Point p =
                    last ? side.end.value_or(loop[(s + 1) % count(loop)].points[0]) : side.points[k];
                const auto [place, added] = numbers.emplace(std::array{p.x, p.y}, count(points));
                if (added) points.push_back(p);
                wanted.resize(points.size(), HUGE_VAL);
                if (!last && !side.end && wanted[place->second] < HUGE_VAL)
                    throw InputError("the outline touches itself at ", p);
                if (!last || side.end)
                    wanted[place->second] = std::min({wanted[place->second], side.size, domain.size_at(p)});
                if (k > 0) segments.push_back({{chain.back(), place->second}, count(sides)});
                chain.push_back(place->second);
            }
            sides.push_back({{chain.front(), chain.back()},
                             side.circle && side.circle->points > 0 && side.size < domain.size});
        }
    }

    // Random order keeps the flips few. The walk starts from the nearest earlier point along the outline.
    Triangulation mesh(bounding_box(points));
    std::map<int, int> vertex;
    std::vector<double> sizes(3, domain.size);
    for (const int i : Random(1).permutation(count(points))) {
        const auto near = vertex.lower_bound(i);
        const Triangulation::Location where =
            mesh.locate(points[i], near == vertex.end() ? 0 : mesh.leaving(near->second)[0] / 3);
        vertex[i] = mesh.insert(points[i], where);
        sizes.push_back(wanted[i]);
    }
    for (StraightSide& side : sides) side.ends = {vertex[side.ends[0]], vertex[side.ends[1]]};
    // Only the boundary tells inside from outside, so the regions' segments come after that.
    const int of_boundary = count(sides) - (domain.regions.empty() ? 0 : count(outline.back()));
    for (const auto& [ends, tag] : segments)
        if (tag < of_boundary) mesh.add_segment(vertex[ends[0]], vertex[ends[1]], tag);
    mesh.remove_outside();
    for (const auto& [ends, tag] : segments)
        if (tag >= of_boundary) mesh.add_segment(vertex[ends[0]], vertex[ends[1]], tag);
    mesh.restore_delaunay();
    refine(mesh, std::move(sizes), sides, domain);
    return mesh;
}

// Refinement splits chords, which leaves points off their circle. This moves such points onto the circle
// and makes them part of the outline. Returns whether there were any.
bool adopt_chord_points(const Triangulation& mesh, Outline& outline) {
    std::map<int, std::vector<Point>> on_side;
    for (int h = 0; h < 3 * mesh.triangles(); ++h)
        if (mesh.segment(h) != Triangulation::none)
            on_side[mesh.segment(h)].push_back(mesh.points[mesh.from(h)]);
    bool changed = false;
    int tag = 0;
    for (std::vector<Side>& loop : outline) {
        std::vector<Side> sides;
        for (const Side& side : loop) {
            std::vector<Point>& points = on_side[tag++];
            sides.push_back(side);
            if (!side.circle) continue;
            const Point start = side.points[0], centre = side.circle->centre;
            std::sort(points.begin(), points.end(),
                      [&](Point a, Point b) { return length(a - start) < length(b - start); });
            points.erase(std::unique(points.begin(), points.end()), points.end());
            if (side.end) points.pop_back();  // a region's side is met from both its ends
            for (int i = 1; i < count(points); ++i) {
                const Point p =
                    centre + (side.circle->radius / length(points[i] - centre)) * (points[i] - centre);
                if (side.end) sides.back().end = p;
                sides.emplace_back(side).points = {p};
                changed = true;
            }
        }
        loop = std::move(sides);
    }
    return changed;
}

bool match_periodic_sides(const Triangulation& mesh, Outline& outline, const Domain& domain) {
    std::vector<std::vector<Point>> on_side(outline[0].size());
    for (int h = 0; h < 3 * mesh.triangles(); ++h)
        if (mesh.segment(h) != Triangulation::none && mesh.segment(h) < count(on_side))
            on_side[mesh.segment(h)].push_back(mesh.points[mesh.from(h)]);
    bool changed = false;
    for (const std::array<std::string, 2>& names : domain.periodic)
        changed = detail::share_points(outline[0], on_side, names) || changed;
    return changed;
}

// The segments cut the mesh into pieces. A piece goes with the greater part of its area, since a circle and
// its chords differ a little.
void fill_regions(Mesh& mesh, const std::set<Edge>& segments, const Domain& domain) {
    const std::vector<std::vector<int>> pieces = detail::pieces_between(mesh, find_topology(mesh), segments);
    std::map<std::string, std::set<int>> triangles;
    for (const Loop& loop : domain.regions) {
        const std::string& name = detail::name_of(loop);
        if (!triangles.contains(name)) mesh.regions.push_back({name, count(mesh.regions) + 1, {}});
        std::set<int>& own = triangles[name];
        for (const std::vector<int>& piece : pieces) {
            double surplus = 0;
            for (const int t : piece) {
                const auto [a, b, c] = mesh.triangles[t];
                const Point centroid = (mesh.vertices[a] + mesh.vertices[b] + mesh.vertices[c]) / 3;
                surplus += (detail::covers(loop, centroid) ? 1 : -1) * signed_area(mesh, mesh.triangles[t]);
            }
            if (surplus > 0) own.insert(piece.begin(), piece.end());
        }
        if (own.empty()) throw InputError("the region ", name, " lies outside the domain");
    }
    for (detail::Region& region : mesh.regions)
        region.triangles.assign(triangles[region.name].begin(), triangles[region.name].end());
}

Mesh to_mesh(const Triangulation& triangulation, const Outline& outline, const Domain& domain) {
    Mesh mesh{triangulation.points, {}, {}};
    std::map<std::string, int> index;
    const auto add_name = [&](const std::string& name) {
        if (index.emplace(name, count(index)).second) mesh.boundaries.push_back({name, count(index), {}});
    };
    std::vector<int> boundary_of;
    std::vector<const Side*> sides;
    for (int l = 0; l <= count(domain.holes); ++l) {
        if (const auto* polygon = std::get_if<Polygon>(l == 0 ? &domain.outline : &domain.holes[l - 1]))
            for (const std::string& name : polygon->names) add_name(name);
        for (const Side& side : outline[l]) {
            add_name(side.name);
            boundary_of.push_back(index[side.name]);
            sides.push_back(&side);
        }
    }
    if (!domain.regions.empty())
        for (const Side& side : outline.back()) sides.push_back(&side);
    std::set<Edge> inner;
    for (int t = 0; t < triangulation.triangles(); ++t) mesh.triangles.push_back(triangulation.triangle(t));
    for (int h = 0; h < 3 * triangulation.triangles(); ++h) {
        const int tag = triangulation.segment(h);
        if (tag == Triangulation::none) continue;
        const Edge edge = {triangulation.from(h), triangulation.to(h)};
        if (!sides[tag]->end)
            mesh.boundaries[boundary_of[tag]].edges.push_back(edge);
        else if (edge[0] < edge[1])
            inner.insert(edge);
        else
            continue;  // it is taken from its other side
        if (const std::optional<Circle>& circle = sides[tag]->circle) {
            const Vector out = 0.5 * (mesh.vertices[edge[0]] + mesh.vertices[edge[1]]) - circle->centre;
            mesh.arcs.push_back({edge, circle->centre + circle->radius / length(out) * out, true});
        }
    }
    if (!domain.regions.empty()) fill_regions(mesh, inner, domain);
    return tidy_mesh(std::move(mesh));
}

}  // namespace

Mesh triangulate(const Domain& domain) {
    Outline outline = outline_of(domain);
    Domain sized = domain;
    sized.size_at = detail::checked_size(domain, outline);
    if (!domain.regions.empty()) detail::add_region_sides(domain, outline);
    for (int attempt = 0; attempt < 50; ++attempt) {
        Triangulation mesh = refined_triangulation(outline, sized);
        if (adopt_chord_points(mesh, outline) || match_periodic_sides(mesh, outline, domain)) continue;
        smooth(mesh);
        return to_mesh(mesh, outline, domain);
    }
    throw InputError("a circle", domain.periodic.empty() ? "" : " or a periodic side",
                     " comes too close to another boundary", domain.regions.empty() ? "" : " or a region",
                     " to be meshed");
}

}  // namespace ensflow
