// The dense kernels of the sparse LU, in single precision and blocked for registers.
#pragma once

#include <cstddef>

#include "linalg/pack.hpp"

namespace ensflow {

// A row-major matrix in someone else's memory. `stride` is in units of T.
template <class T>
struct Rows {
    T* start;
    std::ptrdiff_t stride;

    T* operator[](int row) const { return start + row * stride; }
    Rows from(int row, int column = 0) const { return {(*this)[row] + column, stride}; }
};

// A is rows × depth numbers, B is depth × width packs, and C is rows × width packs.
struct ProductShape {
    int rows, depth, width;
};

void assign_product(ProductShape shape, Rows<const float> a, Rows<FloatPack> b,
                    Rows<FloatPack> c);  // C = A B
void subtract_product(ProductShape shape, Rows<const float> a, Rows<FloatPack> b,
                      Rows<FloatPack> c);  // C -= A B

// [P Q] becomes [P⁻¹ P⁻¹Q], by Gauss-Jordan elimination without pivot search. P is size × size, padded
// with zeros to whole packs; the rows are `width` packs long. Entries are expected to be of order one:
// a pivot at rounding level is replaced, which perturbs the result but keeps it finite.
void invert_leading_block(int size, int width, Rows<FloatPack> matrix, FloatPack* scratch);

constexpr std::size_t inversion_scratch(int size, int width) {
    return static_cast<std::size_t>(float_lanes) * width + size;
}

}  // namespace ensflow
