// Streamlines that fill a picture evenly, after Jobard and Lefer: each starts at a set distance from the
// others, and ends where it comes within half of that. So a weak eddy shows as clearly as the main stream.
#pragma once

#include <vector>

#include "base/vec2.hpp"

namespace ensflow::detail {

// A velocity at the centres of the pixels, row by row, in the picture's own directions. It is NaN outside the
// fluid.
struct PixelVelocity {
    int width, height;
    std::vector<Vector> values;
};

// In pixels. Each line runs with the flow.
std::vector<std::vector<Point>> even_streamlines(const PixelVelocity& velocity, double spacing);

}  // namespace ensflow::detail
