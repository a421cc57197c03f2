// The boundary of a Domain, cut into the edges that the mesher starts from.
#pragma once

#include <optional>

#include "mesh/domain.hpp"

namespace ensflow {

// A straight side of a polygon, or one chord of a circle. The domain is to its left.
struct Side {
    std::vector<Point> points;  // from its start, without its end
    double size;                // the wanted edge length
    std::string name;
    std::optional<Circle> circle;
    std::optional<Point> end = {};  // only for the side of a region, which has the domain on both sides
};

using Outline = std::vector<std::vector<Side>>;  // the outer loop, then the holes

// Throws InputError for sizes, loops and holes that make no sense, or a mesh past the limits.
Outline outline_of(const Domain& domain);

namespace detail {
// The domain's size_at, made to throw InputError where it is not positive, or too small to be meshed.
// Without one, it is the domain's size everywhere.
std::function<double(Point)> checked_size(const Domain& domain, const Outline& outline);

std::vector<Side> sides_of_region(const Loop& region, double size);
bool encloses(const Outline& outline, Point p);

// region_outlines.cpp. Cuts the sides wherever those of the regions meet them or each other. The pieces of
// the regions' sides that run through the domain become the last list of the outline.
void add_region_sides(const Domain& domain, Outline& outline);
}  // namespace detail

}  // namespace ensflow
