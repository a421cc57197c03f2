// Lesson 3: time and convection. From the velocity u, find the next one, u', with
//
//     (u' - u, v)/Δt + b(u, u', v) + ν (∇u', ∇v) - (p', ∇·v) = (f', v),      (∇·u', q) = 0,
//
// where b(w, u, v) = (w·∇u, v) + ½((∇·w) u, v). The old velocity carries the new one, so a step is linear:
// lesson 2 with two more terms. But the matrix holds u and ν. Another flow would need another matrix.
#include "lesson.hpp"

using namespace ensflow;

namespace {

constexpr double nu = 0.1;

// This flow, with p = 0, lies in the element space. So all the error comes from the steps.
Vector exact(Point p, double t) { return std::cos(t) * Vector{p.y * p.y, p.x * p.x}; }
Vector force(Point p, double t) {
    const Vector u = exact(p, t);
    return -std::tan(t) * u + 2 * std::cos(t) * Vector{u.y * p.y - nu, u.x * p.x - nu};
}

Flow flow_in(const Column& x, int n) {
    return {{x.begin(), x.begin() + n}, {x.begin() + n, x.begin() + n + n}, {}};
}

Flow take_step(const QuadraticMesh& mesh, const Flow& old, double time, double dt) {
    const int n = count(mesh.nodes);
    SparseMatrix a(mesh.unknowns());
    Column b(mesh.unknowns());
    for (int t = 0; t < count(mesh.triangles); ++t) {
        const std::array<int, 6>& node = mesh.triangles[t];
        for (const QuadraturePoint& q : degree_5_rule) {
            const double dx = q.weight * mesh.geometry(t).area;
            const std::array<double, 6> phi = p2_values(q.at);
            const std::array<Vector, 6> grad = p2_gradients(mesh.geometry(t), q.at);
            const Sample<Vector> u = velocity_at(mesh, old, t, q.at);
            const Vector load = force(mesh.point(t, q.at), time) + (1 / dt) * u.value;

            for (int i = 0; i < 6; ++i) {
                b[node[i]] += dx * load.x * phi[i];
                b[n + node[i]] += dx * load.y * phi[i];
                for (int j = 0; j < 6; ++j) {
                    const double carried = dot(u.value, grad[j]) + 0.5 * divergence(u) * phi[j];
                    for (const int first : {0, n})
                        a(first + node[i], first + node[j]) +=
                            dx * ((phi[j] / dt + carried) * phi[i] + nu * dot(grad[j], grad[i]));
                }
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
        b[i] = exact(mesh.nodes[i], time).x;
        b[n + i] = exact(mesh.nodes[i], time).y;
    }
    a.make_identity_row(2 * n);
    return flow_in(solve_by_block_gmres(a, {b})[0], n);
}

double error_with(int steps) {
    const QuadraticMesh mesh = unit_square(4);
    Flow flow;
    for (const Point p : mesh.nodes) {
        flow.u.push_back(exact(p, 0).x);
        flow.v.push_back(exact(p, 0).y);
    }
    for (int k = 1; k <= steps; ++k) flow = take_step(mesh, flow, 1.0 * k / steps, 1.0 / steps);
    return l2_error(mesh, flow.u, 0, [](Point p) { return exact(p, 1).x; });
}

}  // namespace

// Backward Euler: the rate is 1.
int main() { return print_rates("Lesson 3: one Navier-Stokes flow", "steps", 10, error_with); }
