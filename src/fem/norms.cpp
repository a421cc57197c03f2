#include "fem/norms.hpp"

namespace ensflow {
namespace {

// 12/area × ∫g², for a linear g with these values at the vertices.
ENSFLOW_INLINE Pack linear_square(const Pack& a, const Pack& b, const Pack& c) {
    const Pack sum = a + b + c;
    return sum * sum + a * a + b * b + c * c;
}

// 180/area × ∫|u|². The P2 mass matrix has 6 on the diagonal and -1 between vertices, 32 and 16 for
// midpoints, and -4 between a vertex and the midpoint opposite.
ENSFLOW_INLINE Pack quadratic_square(const Nodal<Vec2<Pack>>& u) {
    const Vec2<Pack> vertices = u[0] + u[1] + u[2], midpoints = u[3] + u[4] + u[5];
    return 7 * (dot(u[0], u[0]) + dot(u[1], u[1]) + dot(u[2], u[2])) - dot(vertices, vertices) +
           16 * (dot(u[3], u[3]) + dot(u[4], u[4]) + dot(u[5], u[5]) + dot(midpoints, midpoints)) -
           8 * (dot(u[0], u[4]) + dot(u[1], u[5]) + dot(u[2], u[3]));
}

using Sums = PackSums<3>;  // in the order of SquaredNorms

[[gnu::noinline]] void add_curved(const detail::CurvedRule& rule, const Cell& cell, const Pack* rows,
                                  const double* mean, Sums& sums) {
    const auto u = rule.sample(gather(cell, rows));
    const auto mean_u = rule.sample(gather(cell, mean));
    for (int q = 0; q < rule_size; ++q) {
        const Pack curl = u[q].grad.x.y - u[q].grad.y.x;
        const Vec2<Vec2<Pack>> g = u[q].grad - mean_u[q].grad;
        sums += {{rule.weight[q] * dot(u[q].value, u[q].value), rule.weight[q] * curl * curl,
                  rule.weight[q] * (dot(g.x, g.x) + dot(g.y, g.y))}};
    }
}

Sums sum_over(const Space& space, int first, int last, const Pack* rows, const double* mean) {
    Pack velocity{}, vorticity{}, fluctuation{};
    Sums sums{};
    for (int c = first; c < last; ++c) {
        const Cell& cell = space.cells[c];
        if (space.curved(c) != nullptr) {
            add_curved(*space.curved(c), cell, rows, mean, sums);
            continue;
        }
        Nodal<Vec2<Pack>> u = gather(cell, rows);
        const double area = cell.geometry.area;
        velocity += area / 180 * quadratic_square(u);
        auto g = vertex_gradients(cell.geometry, u);
        vorticity += area / 12 * linear_square(g[0].x.y - g[0].y.x, g[1].x.y - g[1].y.x, g[2].x.y - g[2].y.x);
        const Nodal<Vector> mean_u = gather(cell, mean);
#pragma GCC unroll 6
        for (int i = 0; i < 6; ++i) u[i] = u[i] - mean_u[i];
        g = vertex_gradients(cell.geometry, u);
        fluctuation +=
            area / 12 *
            (linear_square(g[0].x.x, g[1].x.x, g[2].x.x) + linear_square(g[0].x.y, g[1].x.y, g[2].x.y) +
             linear_square(g[0].y.x, g[1].y.x, g[2].y.x) + linear_square(g[0].y.y, g[1].y.y, g[2].y.y));
    }
    sums += {{velocity, vorticity, fluctuation}};
    return sums;
}

}  // namespace

std::vector<SquaredNorms> squared_norms(const Space& space, const Block& u, std::span<const double> mean) {
    std::vector<SquaredNorms> result(u.columns());
    for_each_panel(u.panels(), [&](int p) {
        const Sums sums = parallel_sum(count(space.cells), [&](int first, int last) {
            return sum_over(space, first, last, u.panel(p).data(), mean.data());
        });
        for (int lane = 0; lane < u.columns_in(p); ++lane)
            result[p * lanes + lane] = {sums[0][lane], sums[1][lane], sums[2][lane]};
    });
    return result;
}

Errors errors(const QuadraticMesh& mesh, const Flow& flow, const ExactSamples& exact, bool up_to_constant) {
    Errors squares;
    double area = 0, pressure_mean = 0;  // the mean is updated as the points come, which avoids cancellation
    int point = 0;
    for (int t = 0; t < count(mesh.triangles); ++t) {
        const std::array<int, 6>& nodes = mesh.triangles[t];
        const Geometry geometry = mesh.geometry(t);
        Nodal<Vector> u;
        for (int i = 0; i < 6; ++i) u[i] = {flow.u[nodes[i]], flow.v[nodes[i]]};
        const std::array<Vec2<Vector>, 3> g = vertex_gradients(geometry, u);
        for (const auto& [l, share] : degree_6_rule) {
            const double weight = share * (mesh.is_bent(t) ? mesh.geometry(t, l) : geometry).area;
            const std::array<double, 6> phi = p2_values(l);
            Vector e = -exact.velocity[point];
            for (int i = 0; i < 6; ++i) e = e + phi[i] * u[i];
            const Vec2<Vector> de = (mesh.is_bent(t) ? velocity_at(mesh, flow, t, l).grad
                                                     : l[0] * g[0] + l[1] * g[1] + l[2] * g[2]) -
                                    Vec2{exact.dx[point], exact.dy[point]};
            squares.velocity += weight * dot(e, e);
            squares.gradient += weight * (dot(de.x, de.x) + dot(de.y, de.y));
            if (!exact.pressure.empty()) {
                const double ep = l[0] * flow.p[nodes[0]] + l[1] * flow.p[nodes[1]] +
                                  l[2] * flow.p[nodes[2]] - exact.pressure[point];
                const double before = ep - pressure_mean;
                area += weight;
                if (up_to_constant) pressure_mean += weight / area * before;
                squares.pressure += weight * before * (ep - pressure_mean);
            }
            ++point;
        }
    }
    return {std::sqrt(squares.velocity), std::sqrt(squares.gradient),
            std::sqrt(std::max(0.0, squares.pressure))};
}

}  // namespace ensflow
