// The tuned core of assembly: P2 functions at the points of the degree-5 rule, and integrals against the
// P2 basis. It gives what sums over p2_values() and p2_gradients() give, in half the operations:
//   - a gradient is linear, so it is formed at the three vertices and interpolated;
//   - the three points of an orbit see the nodes alike, but for "their" vertex and the midpoint opposite.
// T is a number, a Pack, or a Vec2 of either. A Shape is a Geometry, or has one in each lane.
#pragma once

#include "fem/basis.hpp"
#include "fem/forms.hpp"

namespace ensflow {

template <class T>
using Nodal = std::array<T, 6>;

constexpr int opposite_midpoint(int vertex) { return 3 + next(vertex); }

// At point i of an orbit, u = vertices Σ u_vertex + midpoints Σ u_midpoint + own u_i + opposite
// u_opposite(i), and a linear g = a Σ g_vertex + own_linear g_i.
struct OrbitWeights {
    double vertices, midpoints, own, opposite, a, own_linear;
};

constexpr OrbitWeights weights_of(const QuadraturePoint& first_point) {
    const std::array<double, 6> phi = p2_values(first_point.at);
    return {phi[1],
            phi[3],
            phi[0] - phi[1],
            phi[4] - phi[3],
            first_point.at[1],
            first_point.at[0] - first_point.at[1]};
}
constexpr std::array<OrbitWeights, 3> orbit_weights = {
    weights_of(degree_5_rule[0]), weights_of(degree_5_rule[1]), weights_of(degree_5_rule[4])};

// ∇u at the vertices, from the derivatives along the two edges that meet there.
template <class T, class Shape = Geometry>
ENSFLOW_INLINE std::array<Vec2<T>, 3> vertex_gradients(const Shape& g, const Nodal<T>& u) {
    const auto at = [&](int i) __attribute__((always_inline)) {
        const int j = next(i), k = previous(i);
        const T start = 3.0 * u[i], to_j = 4.0 * u[3 + i] - u[j] - start,
                to_k = 4.0 * u[3 + k] - u[k] - start;
        return Vec2<T>{g.grad[j].x * to_j + g.grad[k].x * to_k, g.grad[j].y * to_j + g.grad[k].y * to_k};
    };
    return {at(0), at(1), at(2)};
}

// A P2 function on one triangle.
template <class T>
class Interpolant {
  public:
    template <class Shape = Geometry>
    ENSFLOW_INLINE Interpolant(const Shape& g, const Nodal<T>& u)
        : u_(u),
          grad_(vertex_gradients(g, u)),
          vertices_(u[0] + u[1] + u[2]),
          midpoints_(u[3] + u[4] + u[5]),
          grads_(grad_[0] + grad_[1] + grad_[2]) {}

    // At point q of degree_5_rule.
    ENSFLOW_INLINE Sample<T> operator()(int q) const {
        const OrbitWeights w = orbit_weights[(q + 2) / 3];
        const int i = (q + 2) % 3;
        const Sample<T> common{w.vertices * vertices_ + w.midpoints * midpoints_, w.a * grads_};
        if (q == 0) return common;
        return {common.value + w.own * u_[i] + w.opposite * u_[opposite_midpoint(i)],
                common.grad + w.own_linear * grad_[i]};
    }

  private:
    Nodal<T> u_;
    std::array<Vec2<T>, 3> grad_;
    T vertices_, midpoints_;
    Vec2<T> grads_;
};

// The same as integrate() below, for an integrand that is only its times_v.
template <class T, class Function>
ENSFLOW_INLINE Nodal<T> integrate_values(const Function& integrand) {
    Nodal<T> result{};
#pragma GCC unroll 7
    for (int q = 0; q < rule_size; ++q) {
        const std::array<double, 6> phi = p2_values(degree_5_rule[q].at);
        const T value = integrand(q);
#pragma GCC unroll 6
        for (int i = 0; i < 6; ++i) result[i] = result[i] + degree_5_rule[q].weight * phi[i] * value;
    }
    return result;
}

// The integrals of integrand(q) against the six basis functions, per unit area: the steps above, transposed.
// amend(i, flux) may add to the integral of times_grad_v against λ_i.
template <class T, class Shape, class Function, class Amend>
ENSFLOW_INLINE Nodal<T> integrate(const Shape& g, const Function& integrand, const Amend& amend) {
    const Integrand<T> centre = integrand(0);
    T vertices = centroid_weight * orbit_weights[0].vertices * centre.times_v;
    T midpoints = centroid_weight * orbit_weights[0].midpoints * centre.times_v;
    Vec2<T> grads = centroid_weight * orbit_weights[0].a * centre.times_grad_v;
    Nodal<T> result;
    std::array<Vec2<T>, 3> grad;
#pragma GCC unroll 2
    for (int o = 0; o < 2; ++o) {
        const OrbitWeights w = orbit_weights[1 + o];
        const double weight = orbits[o].weight;
        Integrand<T> sum;
#pragma GCC unroll 3
        for (int i = 0; i < 3; ++i) {
            const Integrand<T> f = integrand(1 + 3 * o + i);
            const auto add = [](auto& total, const auto& term, bool first) __attribute__((always_inline)) {
                total = first ? term : total + term;
            };
            add(result[i], weight * w.own * f.times_v, o == 0);
            add(result[opposite_midpoint(i)], weight * w.opposite * f.times_v, o == 0);
            add(grad[i], weight * w.own_linear * f.times_grad_v, o == 0);
            add(sum.times_v, f.times_v, i == 0);
            add(sum.times_grad_v, f.times_grad_v, i == 0);
        }
        vertices = vertices + weight * w.vertices * sum.times_v;
        midpoints = midpoints + weight * w.midpoints * sum.times_v;
        grads = grads + weight * w.a * sum.times_grad_v;
    }
#pragma GCC unroll 3
    for (int i = 0; i < 3; ++i) {
        const int j = next(i), k = previous(i);
        Vec2<T> flux = grad[i] + grads;
        amend(i, flux);
        const T to_j = dot(g.grad[j], flux), to_k = dot(g.grad[k], flux);
        result[i] = result[i] + vertices - 3.0 * (to_j + to_k);
        result[j] = result[j] - to_j;
        result[k] = result[k] - to_k;
        result[3 + i] = result[3 + i] + midpoints + 4.0 * to_j;
        result[3 + k] = result[3 + k] + 4.0 * to_k;
    }
    return result;
}

template <class T, class Shape, class Function>
ENSFLOW_INLINE Nodal<T> integrate(const Shape& g, const Function& integrand) {
    return integrate<T>(g, integrand, [](int /*vertex*/, Vec2<T>& /*flux*/) {});
}

}  // namespace ensflow
