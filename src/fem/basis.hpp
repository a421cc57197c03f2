// The Taylor-Hood element: quadratic (P2) velocity on six nodes, linear (P1) pressure on three.
//
//         2
//        / \          vertex i:          φ = λ_i (2 λ_i - 1)
//       5   4         midpoint 3 + i:    φ = 4 λ_i λ_next(i)
//      /     \        pressure i:        ψ = λ_i
//     0---3---1
#pragma once

#include "fem/quadrature.hpp"
#include "mesh/mesh.hpp"

namespace ensflow {

// All that integrals need to know of a triangle.
struct Geometry {
    std::array<Vector, 3> grad;  // of λ_0, λ_1, λ_2
    double area;
};

inline Geometry geometry_of(Point a, Point b, Point c) {
    const double twice_area = cross(b - a, c - a);
    const auto across = [&](Vector side) { return (1 / twice_area) * Vector{-side.y, side.x}; };
    return {{across(c - b), across(a - c), across(b - a)}, twice_area / 2};
}

constexpr std::array<double, 6> p2_values(const Barycentric& l) {
    std::array<double, 6> values{};
    for (int i = 0; i < 3; ++i) {
        values[i] = l[i] * (2 * l[i] - 1);
        values[3 + i] = 4 * l[i] * l[next(i)];
    }
    return values;
}

inline std::array<Vector, 6> p2_gradients(const Geometry& g, const Barycentric& l) {
    std::array<Vector, 6> gradients{};
    for (int i = 0; i < 3; ++i) {
        gradients[i] = (4 * l[i] - 1) * g.grad[i];
        gradients[3 + i] = 4 * l[i] * g.grad[next(i)] + 4 * l[next(i)] * g.grad[i];
    }
    return gradients;
}

}  // namespace ensflow
