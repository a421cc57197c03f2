// Nested dissection: orders the elements of a planar graph by cutting it in two, again and again.
#pragma once

#include <array>
#include <vector>

#include "base/vec2.hpp"

namespace ensflow {

// Elements with up to three neighbours each (-1 for none), and a position that guides the cuts.
struct ElementGraph {
    std::vector<std::array<int, 3>> neighbours;
    std::vector<Point> positions;
};

// The elements first..last-1 of the new order, and the two halves that they are cut into.
struct Part {
    int first = 0, last = 0;
    int left = -1, right = -1;  // -1 in a leaf
};

struct Dissection {
    std::vector<int> order;   // order[new number] = old number
    std::vector<Part> parts;  // halves come before their whole, so the last part is everything
};

Dissection dissect(const ElementGraph& graph);

}  // namespace ensflow
