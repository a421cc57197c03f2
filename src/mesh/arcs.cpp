#include "mesh/arcs.hpp"

#include <map>

namespace ensflow::detail {

Point point_on(const Mesh& mesh, const Arc& arc, double share) {
    const Point a = mesh.vertices[arc.edge[0]], b = mesh.vertices[arc.edge[1]], centre = 0.5 * (a + b);
    const Vector bulge = arc.middle - centre;
    const double half =
        2 * std::atan(2 * length(bulge) / length(b - a));  // of the angle that a circle's arc spans
    if (!arc.circular || half < 1e-6) return a + share * (b - a) + 4 * share * (1 - share) * bulge;
    const double angle = (2 * share - 1) * half;
    return centre + std::sin(angle) / std::sin(half) / 2 * (b - a) +
           std::sin(share * half) * std::sin((1 - share) * half) / std::pow(std::sin(half / 2), 2) * bulge;
}

double area_under_arcs(const Mesh& mesh) {
    std::map<Edge, Point> middles;
    for (const Arc& arc : mesh.arcs) middles[arc.edge] = middles[{arc.edge[1], arc.edge[0]}] = arc.middle;
    double area = 0;
    for (const Boundary& boundary : mesh.boundaries)
        for (const Edge& edge : boundary.edges)
            if (const auto arc = middles.extract(edge))
                area += 2 *
                        cross(arc.mapped() - mesh.vertices[edge[0]],
                              mesh.vertices[edge[1]] - mesh.vertices[edge[0]]) /
                        3;
    return area;
}

// An arc moves a point of its triangle by its own distance from the chord, fading towards the third vertex.
// The inner edges of a bent triangle are bent with it, so that no piece turns over.
void bend_pieces(const Mesh& mesh, int parts, Mesh& fine) {
    std::map<Edge, Arc> arcs;
    for (const Arc& arc : mesh.arcs) {
        arcs[arc.edge] = arc;
        arcs[{arc.edge[1], arc.edge[0]}] = {{arc.edge[1], arc.edge[0]}, arc.middle, arc.circular};
    }
    const std::vector<Point> straight = fine.vertices;
    std::map<Edge, Arc> pieces;
    for (int t = 0; t < count(mesh.triangles); ++t) {
        const Triangle& whole = mesh.triangles[t];
        const auto moved = [&](Point p, bool& on_circle) {
            Point result = p;
            for (int k = 0; k < 3; ++k) {
                const auto arc = arcs.find({whole[k], whole[next(k)]});
                if (arc == arcs.end()) continue;
                const Point a = mesh.vertices[whole[k]], b = mesh.vertices[whole[next(k)]],
                            c = mesh.vertices[whole[previous(k)]];
                const double to_a = cross(b - p, c - p) / cross(b - a, c - a),
                             to_b = cross(c - p, a - p) / cross(b - a, c - a);
                if (to_a < 1e-9 || to_b < 1e-9) continue;
                const double share = (1 + to_b - to_a) / 2;
                result = result + to_a * to_b / (share * (1 - share)) *
                                      (point_on(mesh, arc->second, share) - a - share * (b - a));
                on_circle = arc->second.circular && to_a + to_b > 1 - 1e-9;
            }
            return result;
        };
        if (!arcs.contains({whole[0], whole[1]}) && !arcs.contains({whole[1], whole[2]}) &&
            !arcs.contains({whole[2], whole[0]}))
            continue;
        for (int piece = t * parts * parts; piece < (t + 1) * parts * parts; ++piece) {
            for (int k = 0; k < 3; ++k) {
                const int from = fine.triangles[piece][k], to = fine.triangles[piece][next(k)];
                bool on_circle = false;
                fine.vertices[from] = moved(straight[from], on_circle);
                on_circle = false;
                const Point centre = 0.5 * (straight[from] + straight[to]), middle = moved(centre, on_circle);
                const Edge edge = {std::min(from, to), std::max(from, to)};
                if (!(middle == centre)) pieces[edge] = {edge, middle, on_circle};
            }
        }
    }
    for (const auto& [edge, arc] : pieces) fine.arcs.push_back(arc);
    fine.curved = true;
}

}  // namespace ensflow::detail
