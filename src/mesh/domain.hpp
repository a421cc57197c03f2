// Meshes of polygons and circles with holes, by Delaunay refinement.
#pragma once

#include <functional>
#include <limits>
#include <variant>

#include "mesh/mesh.hpp"

namespace ensflow {

struct Polygon {
    std::vector<Point> corners;      // in either direction
    std::vector<std::string> names;  // one for all sides, or one for each; side k starts at corner k
    double size = std::numeric_limits<double>::infinity();  // a finer edge length along this loop
};

struct Circle {
    Point centre;
    double radius;
    std::string name;
    int points = 0;  // the first lies on the +x side; 0 takes them from the domain's size, and at least 32
};

using Loop = std::variant<Polygon, Circle>;

struct Domain {
    Loop outline;
    std::vector<Loop> holes = {};
    double size = 0.1;      // the edge length away from finer boundaries
    double grading = 0.2;   // its growth with the distance from them
    double min_angle = 28;  // degrees, at most 30; smaller angles remain only at corners under 60°
    std::vector<std::array<std::string, 2>> periodic = {};  // names of sides that are to be meshed alike
    std::function<double(Point)> size_at = {};              // if given, the edge length is at most this too
    // Edges follow these loops, each of which has one name. What lies outside the domain is left out.
    std::vector<Loop> regions = {};
};

namespace detail {
const std::string& name_of(const Loop& region);
bool covers(const Loop& region, Point p);  // its outline counts
}  // namespace detail

// Boundaries and regions are numbered from 1 in the order in which their names appear. Throws InputError for
// loops that cross, touch or lie in the wrong place.
Mesh triangulate(const Domain& domain);

}  // namespace ensflow
