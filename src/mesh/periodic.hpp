// Periodic sides: two boundaries, one a translate of the other, that are taken as the same.
#pragma once

#include "mesh/outline.hpp"

namespace ensflow {

// The second runs the other way: its end is the first one's start.
using EdgePair = std::array<Edge, 2>;

// Throws InputError, with the place, if an edge has no partner.
std::vector<EdgePair> match_sides(const Mesh& mesh, const std::vector<Edge>& first,
                                  const std::vector<Edge>& second);

namespace detail {

// For the mesher, which may have split one side and not its partner. `points` are those now on each side of
// the outer loop. Gives both sides all of them, and returns whether they differed.
bool share_points(std::vector<Side>& loop, const std::vector<std::vector<Point>>& points,
                  const std::array<std::string, 2>& names);

}  // namespace detail
}  // namespace ensflow
