#include "linalg/strips.hpp"

#include <utility>

#include "base/limits.hpp"

namespace ensflow::detail {
namespace {

template <int Width>
[[gnu::always_inline]] inline void subtract_strip(const float* a, const FloatPack* x,
                                                  std::span<const int> from, FloatPack* y, const int* to) {
    std::array<FloatPack, Width> sum;
#pragma GCC unroll 16
    for (int i = 0; i < Width; ++i) sum[i] = FloatPack{};
    for (const int row : from) {
        __builtin_prefetch(a + stream_lead);
#pragma GCC unroll 16
        for (int i = 0; i < Width; ++i) sum[i] += a[i] * x[row];
        a += Width;
    }
#pragma GCC unroll 16
    for (int i = 0; i < Width; ++i) y[to[i]] -= sum[i];
}

template <int... Widths>
constexpr auto strip_kernels(std::integer_sequence<int, Widths...> /*widths*/) {
    return std::array{&subtract_strip<Widths + 1>...};
}

}  // namespace

void store_strips(Rows<FloatPack> from, int rows, int columns, float* to) {
    for (int j = 0; j < columns; j += strip_width) {
        const int width = std::min(strip_width, columns - j);
        for (int i = 0; i < rows; ++i, to += width) {
            __builtin_prefetch(to + stream_lead, 1);
            std::memcpy(to, numbers(from[i]) + j, strip_width * sizeof(float));
        }
    }
}

void subtract_transposed(const float* a, const FloatPack* x, std::span<const int> from, FloatPack* y,
                         std::span<const int> to) {
    static constexpr auto narrow_strips = strip_kernels(std::make_integer_sequence<int, strip_width - 1>());
    int j = 0;
    for (; j + strip_width <= count(to); j += strip_width, a += strip_width * from.size())
        subtract_strip<strip_width>(a, x, from, y, &to[j]);
    if (j < count(to)) narrow_strips[count(to) - j - 1](a, x, from, y, &to[j]);
}

}  // namespace ensflow::detail
