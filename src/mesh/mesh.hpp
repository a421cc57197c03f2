// A triangulation with named boundaries.
#pragma once

#include <array>
#include <string>
#include <string_view>
#include <vector>

#include "base/limits.hpp"
#include "base/vec2.hpp"

namespace ensflow {

using Triangle = std::array<int, 3>;  // vertices, counterclockwise
using Edge = std::array<int, 2>;      // on a boundary: with the domain to its left

// An edge may belong to several boundaries. Those that belong to none form the boundary "untagged".
struct Boundary {
    std::string name;  // may be empty if there is a number
    int number = 0;    // 0 if there is none
    std::vector<Edge> edges;

    std::string label() const { return name.empty() ? std::to_string(number) : name; }
};

// The true course of an edge: the parabola, or the circle, through its ends and this point.
struct Arc {
    Edge edge;
    Point middle;
    bool circular = false;
};

namespace detail {
// A named part of the domain. Regions may overlap, and need not cover it.
struct Region {
    std::string name;  // never empty: a region that has only a number is named by it
    int number = 0;    // 0 if there is none
    std::vector<int> triangles;
};
}  // namespace detail

struct Mesh {
    std::vector<Point> vertices;
    std::vector<Triangle> triangles;
    std::vector<Boundary> boundaries;
    std::vector<Boundary> inner_curves = {};  // along interior edges; a condition on one makes it a thin wall
    std::vector<Arc> arcs = {};
    bool curved = false;  // whether the triangles follow the arcs
    std::vector<detail::Region> regions = {};
};

// Where a boundary turns by more than this, it has a corner; by less, it stands for a curve.
constexpr double corner_angle = 0.7;  // 40 degrees

// Side k of a triangle runs from its vertex k to its vertex next(k).
constexpr int next(int k) { return k == 2 ? 0 : k + 1; }
constexpr int previous(int k) { return k == 0 ? 2 : k - 1; }

// The boundaries that `name` stands for: by name, else by name in any letter case, else by number.
// Throws InputError if there is none.
std::vector<int> find_boundaries(const Mesh& mesh, std::string_view name);

struct Box {
    Point low, high;
};
Box bounding_box(const std::vector<Point>& points);
Box bounding_box(const Mesh& mesh, const std::vector<Edge>& edges);

double signed_area(const Mesh& mesh, const Triangle& triangle);
double edge_length(const Mesh& mesh, const Edge& edge);

struct MeshMeasures {
    double area = 0;
    double min_angle = 180, max_angle = 0;  // degrees
    double min_edge = 0, max_edge = 0;
};
MeshMeasures measure_mesh(const Mesh& mesh);

// "inlet (2): 10 edges, length 0.41, x 0 to 0, y 0 to 0.41"
std::string describe(const Mesh& mesh, const Boundary& boundary);

}  // namespace ensflow
