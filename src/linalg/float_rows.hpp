// Single-precision rows that are only as wide as their columns need: 1, 2, 4, ... or float_lanes numbers.
// A few columns then take a few columns' memory, and one FloatPack holds several rows.
#pragma once

#include <algorithm>
#include <bit>
#include <type_traits>

#include "linalg/pack.hpp"

namespace ensflow::detail {

template <int Width>
struct RowOfFloats {
    // NOLINTNEXTLINE(modernize-use-using): g++ drops this attribute from an alias
    typedef float Type __attribute__((vector_size(Width * sizeof(float)), may_alias));
};
template <int Width>
using FloatRow = typename RowOfFloats<Width>::Type;

constexpr int row_width(int columns) {
    return columns >= float_lanes ? float_lanes
                                  : static_cast<int>(std::bit_ceil(static_cast<unsigned>(columns)));
}

// Calls body(width), with the width for so many columns as a constant of the compiler's.
template <int Width = 1, class Body>
void with_row_width(int columns, const Body& body) {
    if constexpr (Width < float_lanes)
        if (columns > Width) return with_row_width<2 * Width>(columns, body);
    body(std::integral_constant<int, Width>{});
}

template <int Width>
FloatRow<Width>* as_rows(FloatPack* packs) {
    return reinterpret_cast<FloatRow<Width>*>(packs);
}

// The part of a row that belongs to panel p. Lanes beyond the row's width are read as zero.
template <int Width>
[[gnu::always_inline]] inline Pack read_row(const FloatRow<Width>& row, int p) {
    if constexpr (Width >= lanes) return widened(reinterpret_cast<const FloatPack*>(&row), p);
    Pack values{};
    for (int lane = 0; lane < std::min(Width, lanes); ++lane) values[lane] = row[lane];
    return values;
}

template <int Width>
[[gnu::always_inline]] inline void write_row(const Pack& values, FloatRow<Width>& row, int p) {
    const HalfPack narrowed = __builtin_convertvector(values, HalfPack);
    std::memcpy(reinterpret_cast<char*>(&row) + p * sizeof narrowed, &narrowed,
                std::min(sizeof row, sizeof narrowed));
}

}  // namespace ensflow::detail
