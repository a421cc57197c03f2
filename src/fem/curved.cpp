#include "fem/curved.hpp"

#include "base/error.hpp"

namespace ensflow::detail {

void bend(const Mesh& mesh, const Topology& topology, QuadraticMesh& quadratic) {
    quadratic.bent.assign(mesh.triangles.size(), false);
    for (const Arc& arc : mesh.arcs) {
        const int edge = topology.find(arc.edge);
        if (edge < 0) throw InputError("the arc through ", arc.middle, " is not on an edge of the mesh");
        quadratic.nodes[quadratic.vertices + edge] = arc.middle;
        const auto [t, k] = topology.side_on[edge];
        quadratic.bent[t] = true;
        if (topology.neighbours[t][k] >= 0) quadratic.bent[topology.neighbours[t][k]] = true;
    }
    constexpr int n = 8;
    for (int t = 0; t < count(mesh.triangles); ++t)
        for (int i = 0; i <= n && quadratic.bent[t]; ++i)
            for (int j = 0; i + j <= n; ++j)
                if (const Barycentric at = {1.0 * i / n, 1.0 * j / n, 1.0 * (n - i - j) / n};
                    !(bent_geometry(quadratic, t, at).area > 1e-6 * quadratic.geometry(t).area))
                    throw InputError("a curved edge turns its triangle inside out near ",
                                     quadratic.point(t, at), ": put more points on the curve there");
}

// The columns of the map's Jacobian are the sides of that straight triangle.
Geometry bent_geometry(const QuadraticMesh& mesh, int t, const Barycentric& at) {
    const std::array<Vector, 6> slopes = p2_gradients(geometry_of({0, 0}, {1, 0}, {0, 1}), at);
    Vector first{}, second{};
    for (int i = 1; i < 6; ++i) {
        const Vector node = mesh.nodes[mesh.triangles[t][i]] - mesh.nodes[mesh.triangles[t][0]];
        first = first + slopes[i].x * node;
        second = second + slopes[i].y * node;
    }
    return geometry_of({0, 0}, first, second);
}

// Newton's method. Far outside, where the map may fold, the guess says enough.
Barycentric bent_coordinates(const QuadraticMesh& mesh, int t, Point p, Barycentric guess) {
    Barycentric at = guess;
    for (int iteration = 0; iteration < 8 && std::min({at[0], at[1], at[2]}) > -1; ++iteration) {
        const Geometry g = bent_geometry(mesh, t, at);
        const Vector gap = p - mesh.point(t, at);
        if (length(gap) < 1e-10 * std::sqrt(std::abs(g.area))) return at;
        for (int k = 0; k < 3; ++k) at[k] += dot(g.grad[k], gap);
    }
    return guess;
}

CurvedRule::CurvedRule(const QuadraticMesh& mesh, int t) {
    for (int q = 0; q < rule_size; ++q) {
        const Geometry g = bent_geometry(mesh, t, degree_5_rule[q].at);
        weight[q] = degree_5_rule[q].weight * g.area;
        phi[q] = p2_values(degree_5_rule[q].at);
        grad[q] = p2_gradients(g, degree_5_rule[q].at);
    }
}

}  // namespace ensflow::detail
