// The product of strips.hpp for a few columns, which would leave most lanes of a FloatPack empty. Here the
// lanes run along a strip's row instead, and the sums are turned round at the end.
#pragma once

#include <utility>

#include "base/limits.hpp"
#include "linalg/float_rows.hpp"
#include "linalg/strips.hpp"

namespace ensflow::detail {

using StripRow = FloatRow<strip_width>;

// a[First], b[First], a[First + 1], b[First + 1], ...
template <int First, int... K>
[[gnu::always_inline]] inline StripRow interleaved(const StripRow& a, const StripRow& b,
                                                   std::integer_sequence<int, K...> /*lanes*/) {
    return StripRow{(K % 2 == 0 ? a : b)[First + K / 2]...};
}

template <int Width>
void subtract_narrow(const float* a, const FloatRow<Width>* x, std::span<const int> from, FloatRow<Width>* y,
                     std::span<const int> to) {
    constexpr auto all = std::make_integer_sequence<int, strip_width>();
    for (int j = 0; j < count(to); j += strip_width) {
        const int columns = std::min(strip_width, count(to) - j);
        StripRow sums[Width] = {}, waiting = {};
        for (const int row : from) {
            __builtin_prefetch(a + stream_lead);
            StripRow entries;  // of a narrow strip it takes in too many, whose sums are not used
            std::memcpy(&entries, a, sizeof entries);
#pragma GCC unroll 8
            for (int m = 0; m < Width; ++m) sums[m] += entries * reinterpret_cast<const float*>(x + row)[m];
            a += columns;
            // Two sums take turns, so that an addition need not wait for the one before.
            if constexpr (Width == 1) std::swap(sums[0], waiting);
        }
        if constexpr (Width == 1) sums[0] += waiting;
            // Interleaving the two halves log₂(Width) times is a transposition.
#pragma GCC unroll 4
        for (int round = 1; round < Width; round *= 2) {
            StripRow next[Width];
#pragma GCC unroll 4
            for (int m = 0; m < Width / 2; ++m) {
                next[2 * m] = interleaved<0>(sums[m], sums[m + Width / 2], all);
                next[2 * m + 1] = interleaved<strip_width / 2>(sums[m], sums[m + Width / 2], all);
            }
#pragma GCC unroll 8
            for (int m = 0; m < Width; ++m) sums[m] = next[m];
        }
        FloatRow<Width> turned[strip_width];
        std::memcpy(turned, sums, sizeof turned);
        for (int i = 0; i < columns; ++i) y[to[j + i]] -= turned[i];
    }
}

}  // namespace ensflow::detail
