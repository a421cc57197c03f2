// The Green-Taylor vortex on the unit square, with which the paper measures its rates. Member j has
//
//     u_j = a_j exp(-2π² t) (-cos πx sin πy, sin πx cos πy),      f_j = 2π² (ν_j - 1) u_j.
//
// data/green_taylor.ini is the same problem as a case file.
#pragma once

#include <numbers>

#include "ensemble/problem.hpp"
#include "mesh/shapes.hpp"

namespace ensflow {

// The field factor(t, member) × shape(point). A plain lambda would do too, but would take the sines in every
// step.
inline VectorField product(const std::function<double(double, int)>& factor, Vector (*shape)(Point)) {
    VectorField field;
    field.sampler_at = [=](std::vector<Point> points) -> VectorField::Sampler {
        for (Point& p : points) p = shape(p);
        return [factor, shapes = std::move(points)](double t, int member, std::span<Vector> values) {
            const double size = factor(t, member);
            for (int i = 0; i < count(shapes); ++i) values[i] = size * shapes[i];
        };
    };
    return field;
}

inline Problem green_taylor(int cells, const std::vector<double>& nu,
                            const std::vector<double>& a = {1.001, 0.999}) {
    using std::cos, std::sin, std::numbers::pi;
    const auto vortex = [](Point p) {
        return Vector{-cos(pi * p.x) * sin(pi * p.y), sin(pi * p.x) * cos(pi * p.y)};
    };
    const auto by_x = [](Point p) {
        return pi * Vector{sin(pi * p.x) * sin(pi * p.y), cos(pi * p.x) * cos(pi * p.y)};
    };
    const auto by_y = [](Point p) {
        return -pi * Vector{cos(pi * p.x) * cos(pi * p.y), sin(pi * p.x) * sin(pi * p.y)};
    };
    const auto decay = [a](double t, int j) { return a[j] * std::exp(-2 * pi * pi * t); };
    const VectorField u = product(decay, vortex);

    Problem problem;
    problem.mesh = rectangle(cells, cells);
    problem.viscosity = nu;
    problem.initial = u;
    problem.force = product([=](double t, int j) { return 2 * pi * pi * (nu[j] - 1) * decay(t, j); }, vortex);
    problem.boundaries = {{.names = {"left", "right", "bottom", "top"}, .velocity = u}};
    problem.exact = {u, product(decay, by_x), product(decay, by_y), {}};
    return problem;
}

}  // namespace ensflow
