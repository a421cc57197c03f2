// The form in which the sparse LU keeps its dense pieces, and the product that a solve takes with them.
//
// A matrix is cut into strips of columns, each stored row by row. So Aᵀ x reads A as one stream, while the
// sums of a strip stay in registers.
#pragma once

#include <span>

#include "linalg/dense_kernels.hpp"

namespace ensflow::detail {

constexpr int strip_width = lanes == 8 ? 16 : 8;
constexpr int stream_lead = 1024;  // numbers by which the factors are fetched ahead of their use

// Writes rows × columns numbers, and up to strip_width more.
void store_strips(Rows<FloatPack> from, int rows, int columns, float* to);

// y[to] -= Aᵀ x[from], where A has a row for each index in `from` and a column for each in `to`.
void subtract_transposed(const float* a, const FloatPack* x, std::span<const int> from, FloatPack* y,
                         std::span<const int> to);

}  // namespace ensflow::detail
