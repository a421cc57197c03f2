// Finds a few columns of a block that span all the others, without storing the block.
//
// Each panel is hashed into a short sketch (CountSketch), which keeps the lengths of combinations of its
// columns to within a few tens of percent. Pivoted Gram-Schmidt on the sketch then reveals the rank down
// to rounding level, where a Gram matrix would be blind below 1e-8, and costs next to nothing.
#pragma once

#include <cstdint>
#include <optional>

#include "linalg/block.hpp"
#include "linalg/matrix.hpp"

namespace ensflow {

constexpr int sketch_rows = 256;

// Sketches r = W (b - y) diag(scale), and returns the exact squared norms of r. No weights means W = I, and
// no y means 0.
Pack sketch_difference(ConstPanel b, ConstPanel y, std::span<const double> weights, const Pack& scale,
                       std::uint32_t seed, Panel sketch);

// With R the sketched columns of panels first..last-1:  R ≈ Q coordinates,  Q = R(:, columns) to_basis.
// Q is nearly orthonormal.
struct Skeleton {
    int first_panel = 0, last_panel = 0;
    std::vector<int> columns;  // numbered as in the whole block
    Matrix to_basis;
    Matrix coordinates;
};

// Skeletons that together cover every column to within `threshold`. One serves if the rank is at most
// `max_rank`; otherwise the panels are halved until it is.
std::vector<Skeleton> find_skeletons(const Block& sketch, double threshold, int max_rank);

}  // namespace ensflow
