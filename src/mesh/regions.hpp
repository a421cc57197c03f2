// The regions of a mesh: their borders, and the way back from borders to triangles.
#pragma once

#include <set>

#include "mesh/topology.hpp"

namespace ensflow::detail {

std::vector<Edge> border_of(const Mesh& mesh, const Region& region);  // with the region to their left

// The pieces into which these edges, in either direction, cut the mesh. Each is a list of triangles.
std::vector<std::vector<int>> pieces_between(const Mesh& mesh, const Topology& topology,
                                             const std::set<Edge>& cuts);

// The inverse of border_of().
std::vector<int> triangles_within(const Mesh& mesh, const std::set<Edge>& border);

std::string describe_region(const Mesh& mesh, const Region& region);  // "wall (2): 40 triangles, area 0.2"

}  // namespace ensflow::detail
