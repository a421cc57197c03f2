// Isoparametric triangles. Their gradients and weights change from point to point, so they take plain sums.
#pragma once

#include "fem/element.hpp"
#include "fem/flow.hpp"

namespace ensflow::detail {

// Puts the midpoints on the mesh's arcs.
void bend(const Mesh& mesh, const Topology& topology, QuadraticMesh& quadratic);

Geometry bent_geometry(const QuadraticMesh& mesh, int t, const Barycentric& at);
Barycentric bent_coordinates(const QuadraticMesh& mesh, int t, Point p, Barycentric guess);

// At the points of degree_5_rule.
struct CurvedRule {
    CurvedRule() = default;
    CurvedRule(const QuadraticMesh& mesh, int t);

    template <class T>
    [[gnu::noinline]] std::array<Sample<T>, rule_size> sample(const Nodal<T>& u) const {
        std::array<Sample<T>, rule_size> samples;
#pragma GCC unroll 1
        for (int q = 0; q < rule_size; ++q) {
            Sample<T> sum{};
            for (int i = 0; i < 6; ++i)
                sum = sum + Sample<T>{phi[q][i] * u[i], {grad[q][i].x * u[i], grad[q][i].y * u[i]}};
            samples[q] = sum;
        }
        return samples;
    }

    // Over the whole triangle, not per unit area.
    template <class T>
    [[gnu::noinline]] Nodal<T> integrate(const std::array<Integrand<T>, rule_size>& f) const {
        Nodal<T> result;
#pragma GCC unroll 1
        for (int i = 0; i < 6; ++i) {
            T sum{};
            for (int q = 0; q < rule_size; ++q)
                sum = sum + weight[q] * (phi[q][i] * f[q].times_v + dot(grad[q][i], f[q].times_grad_v));
            result[i] = sum;
        }
        return result;
    }

    // Of integrand(q, u...), which may give only a times_v.
    template <class T, class Function, class... Samples>
    [[gnu::noinline]] Nodal<T> integrate(const Function& integrand, const Samples&... u) const {
        std::array<Integrand<T>, rule_size> f;
#pragma GCC unroll 1
        for (int q = 0; q < rule_size; ++q) {
            if constexpr (std::is_same_v<decltype(integrand(q, u[q]...)), T>)
                f[q] = Integrand<T>{integrand(q, u[q]...), Vec2<T>{}};
            else
                f[q] = integrand(q, u[q]...);
        }
        return integrate(f);
    }

    std::array<double, rule_size> weight{};
    std::array<Nodal<double>, rule_size> phi{};
    std::array<Nodal<Vector>, rule_size> grad{};
};

}  // namespace ensflow::detail
