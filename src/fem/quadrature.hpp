// Quadrature on a triangle. Points are barycentric, and the weights add up to 1.
#pragma once

#include <array>

namespace ensflow {

using Barycentric = std::array<double, 3>;

struct QuadraturePoint {
    Barycentric at;
    double weight;
};

// Radon's rule of degree 5, which is exact for every term of the scheme but the force: the centroid,
// and two orbits of three points. Point i of an orbit has the coordinate 1 - 2a at i and a elsewhere.
struct Orbit {
    double a, weight;
};
constexpr double root_15 = 3.8729833462074168852;
constexpr double centroid_weight = 9.0 / 40;
constexpr std::array<Orbit, 2> orbits = {
    {{(6 - root_15) / 21, (155 - root_15) / 1200}, {(6 + root_15) / 21, (155 + root_15) / 1200}}};

constexpr QuadraturePoint orbit_point(Orbit orbit, int i) {
    Barycentric at = {orbit.a, orbit.a, orbit.a};
    at[i] = 1 - 2 * orbit.a;
    return {at, orbit.weight};
}

constexpr int rule_size = 7;
constexpr std::array<QuadraturePoint, rule_size> degree_5_rule = [] {
    std::array<QuadraturePoint, rule_size> rule{{{{1.0 / 3, 1.0 / 3, 1.0 / 3}, centroid_weight}}};
    for (int q = 0; q < 6; ++q) rule[1 + q] = orbit_point(orbits[q / 3], q % 3);
    return rule;
}();

// Dunavant's rule of degree 6, for errors: the square of a P2 error starts at degree 6.
constexpr std::array<QuadraturePoint, 12> degree_6_rule = [] {
    constexpr Barycentric uneven = {0.053145049844817, 0.310352451033784, 0.636502499121399};
    std::array<QuadraturePoint, 12> rule{};
    for (int i = 0; i < 3; ++i) {
        rule[i] = orbit_point({0.249286745170910, 0.116786275726379}, i);
        rule[3 + i] = orbit_point({0.063089014491502, 0.050844906370207}, i);
        rule[6 + i] = {{uneven[i], uneven[(i + 1) % 3], uneven[(i + 2) % 3]}, 0.082851075618374};
        rule[9 + i] = {{uneven[i], uneven[(i + 2) % 3], uneven[(i + 1) % 3]}, 0.082851075618374};
    }
    return rule;
}();

}  // namespace ensflow
