// SparseLu: the solve of lu_solve.cpp for one plain vector, on one thread. A Block would spend a whole Pack
// on each of its numbers. Here the lanes run along the rows of the strips instead.
#include <utility>

#include "linalg/sparse_lu.hpp"
#include "linalg/strips.hpp"

namespace ensflow {
namespace {

// y[to] -= Aᵀ x[from]. Of a narrow strip it reads too much, and does not use those sums.
void subtract_from_vector(const float* a, const float* x, std::span<const int> from, float* y,
                          std::span<const int> to) {
    using Strip = float __attribute__((vector_size(detail::strip_width * sizeof(float))));
    constexpr int read_ahead = 1024;  // numbers
    for (int j = 0; j < count(to); j += detail::strip_width) {
        const int width = std::min(detail::strip_width, count(to) - j);
        Strip sums{};
        for (const int row : from) {
            __builtin_prefetch(a + read_ahead);
            Strip entries;
            std::memcpy(&entries, a, sizeof entries);
            sums += x[row] * entries;
            a += width;
        }
        for (int i = 0; i < width; ++i) y[to[j + i]] -= sums[i];
    }
}

}  // namespace

void SparseLu::solve(std::span<double> x) const {
    std::vector<float> rows(x.size()), spare(lu_.in_order.size());
    for (int i = 0; i < count(x); ++i) rows[i] = static_cast<float>(scale_[i] * x[i]);
    for (const Front& front : lu_.fronts)
        subtract_from_vector(&factors_[front.upper_at], rows.data(), lu_.pivots_of(front), rows.data(),
                             lu_.border_of(front));
    for (auto front = lu_.fronts.rbegin(); front != lu_.fronts.rend(); ++front) {
        const std::span<const int> pivots = lu_.pivots_of(*front), border = lu_.border_of(*front);
        const float* const lower = &factors_[front->lower_at];
        subtract_from_vector(lower, rows.data(), border, rows.data(), pivots);
        for (int i = 0; i < count(pivots); ++i) spare[i] = -std::exchange(rows[pivots[i]], 0.0F);
        subtract_from_vector(lower + border.size() * pivots.size(), spare.data(),
                             std::span(lu_.in_order).first(pivots.size()), rows.data(), pivots);
    }
    for (int i = 0; i < count(x); ++i) x[i] = scale_[i] * rows[i];
}

}  // namespace ensflow
