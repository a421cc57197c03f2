#include "linalg/dense_kernels.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace ensflow {
namespace {

// A tile of C stays in registers: 24 of the 32 of AVX-512, or 12 of the 16 of narrower CPUs.
constexpr int tile_width = lanes == 8 ? 4 : 2;
constexpr int tile_height(int width) { return width <= 2 && (lanes == 8 || width == 1) ? 8 : 6; }

template <bool Subtract, int Height, int Width>
[[gnu::always_inline]] inline void tile_product(int depth, Rows<const float> a, Rows<FloatPack> b,
                                                Rows<FloatPack> c) {
    std::array<std::array<FloatPack, Width>, Height> sum{};
    for (int k = 0; k < depth; ++k) {
#pragma GCC unroll 8
        for (int i = 0; i < Height; ++i)
#pragma GCC unroll 4
            for (int j = 0; j < Width; ++j) sum[i][j] += a[i][k] * b[k][j];
    }
#pragma GCC unroll 8
    for (int i = 0; i < Height; ++i)
#pragma GCC unroll 4
        for (int j = 0; j < Width; ++j) c[i][j] = Subtract ? c[i][j] - sum[i][j] : sum[i][j];
}

// Covers the rows with tiles of this height, and what is left with lower ones.
template <bool Subtract, int Height, int Width>
void column_product(int rows, int depth, Rows<const float> a, Rows<FloatPack> b, Rows<FloatPack> c) {
    int i = 0;
    for (; i + Height <= rows; i += Height)
        tile_product<Subtract, Height, Width>(depth, a.from(i), b, c.from(i));
    if constexpr (Height > 1)
        if (i < rows) column_product<Subtract, Height - 1, Width>(rows - i, depth, a.from(i), b, c.from(i));
}

// Covers the columns with tiles of this width, and what is left with narrower ones.
template <bool Subtract, int Width = tile_width>
void product(ProductShape shape, Rows<const float> a, Rows<FloatPack> b, Rows<FloatPack> c) {
    int j = 0;
    for (; j + Width <= shape.width; j += Width)
        column_product<Subtract, tile_height(Width), Width>(shape.rows, shape.depth, a, b.from(0, j),
                                                            c.from(0, j));
    if constexpr (Width > 1)
        if (j < shape.width)
            product<Subtract, Width - 1>({shape.rows, shape.depth, shape.width - j}, a, b.from(0, j),
                                         c.from(0, j));
}

FloatPack unit(int lane) {
    FloatPack index{};
    for (int k = 0; k < float_lanes; ++k) index[k] = static_cast<float>(k);
    return index == static_cast<float>(lane) ? FloatPack{} + 1 : FloatPack{};
}

// Inverts a matrix whose rows are one pack each.
void invert_in_place(int size, FloatPack* rows) {
    constexpr float least_pivot = 1e-7F;
    for (int k = 0; k < size; ++k) {
        const FloatPack here = unit(k), elsewhere = 1 - here;
        const float pivot = numbers(rows + k)[k];
        const FloatPack row =
            (rows[k] * elsewhere + here) * (1 / (std::abs(pivot) < least_pivot ? least_pivot : pivot));
        for (int i = 0; i < size; ++i) rows[i] = rows[i] * elsewhere - numbers(rows + i)[k] * row;
        rows[k] = row;
    }
}

}  // namespace

void assign_product(ProductShape shape, Rows<const float> a, Rows<FloatPack> b, Rows<FloatPack> c) {
    product<false>(shape, a, b, c);
}

void subtract_product(ProductShape shape, Rows<const float> a, Rows<FloatPack> b, Rows<FloatPack> c) {
    product<true>(shape, a, b, c);
}

// One pack of pivot columns at a time. They are set aside, and the identity takes their place.
void invert_leading_block(int size, int width, Rows<FloatPack> matrix, FloatPack* scratch) {
    FloatPack* const column = scratch;
    const Rows<const float> multipliers{numbers(column), float_lanes};
    const Rows<FloatPack> pivot_rows{scratch + size, width};
    for (int first = 0, pack = 0; first < size; first += float_lanes, ++pack) {
        const int last = std::min(size, first + float_lanes), pivots = last - first;
        for (int i = 0; i < size; ++i) {
            column[i] = matrix[i][pack];
            matrix[i][pack] = unit(i - first);
        }
        invert_in_place(pivots, column + first);
        for (int i = 0; i < pivots; ++i) std::copy_n(matrix[first + i], width, pivot_rows[i]);
        assign_product({pivots, pivots, width}, multipliers.from(first), pivot_rows, matrix.from(first));
        subtract_product({first, pivots, width}, multipliers, matrix.from(first), matrix);
        subtract_product({size - last, pivots, width}, multipliers.from(last), matrix.from(first),
                         matrix.from(last));
    }
}

}  // namespace ensflow
