// Lesson 2: a pressure. Find u, given on the boundary, and p with
//
//     (∇u, ∇v) - (p, ∇·v) = (f, v),      (∇·u, q) = 0.
//
// Each component of u is lesson 1. The pressure is the multiplier that keeps u free of divergence. It is only
// linear, with a value at each vertex: a quadratic one would ask more than a quadratic u can give.
#include "lesson.hpp"

using namespace ensflow;

namespace {

Vector exact(Point p) { return {std::sin(p.y), std::sin(2 * p.x)}; }  // with the pressure sin(x + y)
Vector force(Point p) {
    return Vector{std::sin(p.y), 4 * std::sin(2 * p.x)} + std::cos(p.x + p.y) * Vector{1, 1};
}

double error_with(int cells) {
    const QuadraticMesh mesh = unit_square(cells);
    const int n = count(mesh.nodes);  // the unknowns: u at n nodes, v at n nodes, then p at the vertices
    SparseMatrix a(mesh.unknowns());
    Column b(mesh.unknowns());

    for (int t = 0; t < count(mesh.triangles); ++t) {
        const std::array<int, 6>& node = mesh.triangles[t];
        for (const QuadraturePoint& q : degree_5_rule) {
            const double dx = q.weight * mesh.geometry(t).area;
            const std::array<double, 6> phi = p2_values(q.at);
            const std::array<Vector, 6> grad = p2_gradients(mesh.geometry(t), q.at);
            const Vector f = force(mesh.point(t, q.at));

            for (int i = 0; i < 6; ++i) {
                b[node[i]] += dx * f.x * phi[i];
                b[n + node[i]] += dx * f.y * phi[i];
                for (int j = 0; j < 6; ++j)
                    for (const int first : {0, n})  // the same for both components
                        a(first + node[i], first + node[j]) += dx * dot(grad[j], grad[i]);
                for (int k = 0; k < 3; ++k) {  // the pressure's basis function ψ_k is the coordinate q.at[k]
                    const int p = 2 * n + node[k];
                    const Vector entry = -dx * q.at[k] * grad[i];
                    a(node[i], p) += entry.x;  // -(p, ∇·v)
                    a(n + node[i], p) += entry.y;
                    a(p, node[i]) += entry.x;  // -(∇·u, q)
                    a(p, n + node[i]) += entry.y;
                }
            }
        }
    }

    for (int i = 0; i < n; ++i) {
        if (!on_boundary(mesh.nodes[i])) continue;
        a.make_identity_row(i);
        a.make_identity_row(n + i);
        b[i] = exact(mesh.nodes[i]).x;
        b[n + i] = exact(mesh.nodes[i]).y;
    }
    a.make_identity_row(2 * n);  // only ∇p counts, so one pressure is set to 0

    // The pressure rows have a zero diagonal. The matrix is not definite, and GMRES takes the place of CG.
    const Column x = solve_by_block_gmres(a, {b})[0];
    return std::hypot(l2_error(mesh, x, 0, [](Point p) { return exact(p).x; }),
                      l2_error(mesh, x, n, [](Point p) { return exact(p).y; }));
}

}  // namespace

int main() { return print_rates("Lesson 2: Stokes flow", "cells", 4, error_with); }
