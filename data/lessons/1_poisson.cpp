// Lesson 1: quadratic elements. Find u, zero on the boundary, with  (∇u, ∇v) = (f, v)  for every such v.
//
// u is a sum of basis functions φ_j, one for each node. Taking v = φ_i gives row i of a linear system.
// Every integral is a sum over the triangles, and on a triangle only six of the φ are not zero.
#include <numbers>

#include "lesson.hpp"

using namespace ensflow;

namespace {

constexpr double pi = std::numbers::pi;

double exact(Point p) { return std::sin(pi * p.x) * std::sin(2 * pi * p.y); }
double force(Point p) { return 5 * pi * pi * exact(p); }  // -Δu

double error_with(int cells) {
    const QuadraticMesh mesh = unit_square(cells);
    SparseMatrix a(count(mesh.nodes));
    Column b(mesh.nodes.size());

    for (int t = 0; t < count(mesh.triangles); ++t) {
        const std::array<int, 6>& node = mesh.triangles[t];
        const Geometry geometry = mesh.geometry(t);

        // An integral over the triangle is a weighted sum over seven points.
        for (const QuadraturePoint& q : degree_5_rule) {
            const double dx = q.weight * geometry.area;
            const std::array<double, 6> phi = p2_values(q.at);
            const std::array<Vector, 6> grad = p2_gradients(geometry, q.at);

            for (int i = 0; i < 6; ++i) {
                b[node[i]] += dx * force(mesh.point(t, q.at)) * phi[i];  // (f, φ_i)
                for (int j = 0; j < 6; ++j)
                    if (!on_boundary(mesh.nodes[node[j]]))                  // there u_j = 0
                        a(node[i], node[j]) += dx * dot(grad[j], grad[i]);  // (∇φ_j, ∇φ_i)
            }
        }
    }

    // A node on the boundary has no test function. Its row says u_i = 0 instead.
    for (int i = 0; i < count(mesh.nodes); ++i) {
        if (!on_boundary(mesh.nodes[i])) continue;
        a.make_identity_row(i);
        b[i] = 0;
    }

    // The matrix is symmetric and positive definite, so conjugate gradients apply.
    const Column u = solve_by_block_cg(a, {b})[0];
    return l2_error(mesh, u, 0, exact);
}

}  // namespace

// Quadratics miss the cubic part of u, so halving the cells divides the error by 8: the rate is 3.
int main() { return print_rates("Lesson 1: Poisson's equation", "cells", 4, error_with); }
