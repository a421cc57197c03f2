// With m and V the mean and variance over A and B, and A_i the point A with factor i from B:
//
//     first_i = mean((f(B) - m)(f(A_i) - f(A))) / V      (Saltelli)
//     total_i = mean((f(A_i) - f(A))²) / 2V              (Jansen)
#include "analysis/sensitivity.hpp"

#include <algorithm>
#include <cmath>

#include "base/limits.hpp"
#include "base/random.hpp"

namespace ensflow {
namespace {

// The first-order indices, then the total ones.
std::vector<double> estimate_indices(const std::vector<const double*>& points, int factors) {
    double mean = 0, squares = 0;
    for (const double* f : points) mean += (f[0] + f[factors + 1]) / 2 / count(points);
    std::vector<double> sums(2 * static_cast<std::size_t>(factors));
    for (const double* f : points) {
        const double a = f[0] - mean, b = f[factors + 1] - mean;
        squares += (a * a + b * b) / 2;
        for (int i = 0; i < factors; ++i) {
            const double change = f[1 + i] - f[0];
            sums[i] += b * change;
            sums[factors + i] += change * change / 2;
        }
    }
    const bool varies = points.size() > 1 && squares > 1e-20 * mean * mean * count(points);
    for (double& sum : sums) sum = varies ? sum / squares : std::nan("");
    return sums;
}

}  // namespace

SobolIndices sobol_indices(std::span<const double> values, int factors) {
    constexpr int resamples = 400;
    std::vector<const double*> points;
    for (std::size_t first = 0; first + factors + 2 <= values.size(); first += factors + 2)
        if (const auto own = values.subspan(first, factors + 2);
            std::all_of(own.begin(), own.end(), [](double f) { return std::isfinite(f); }))
            points.push_back(own.data());
    const std::vector<double> best = estimate_indices(points, factors);

    std::vector<std::vector<double>> spread(best.size());
    Random random(1);
    std::vector<const double*> resample(points.size());
    for (int r = 0; r < resamples; ++r) {
        for (const double*& point : resample) point = points[random.below(count(points))];
        const std::vector<double> again = estimate_indices(resample, factors);
        for (int k = 0; k < count(again); ++k)
            if (!std::isnan(again[k])) spread[k].push_back(again[k]);
    }
    SobolIndices indices{{}, {}, count(points)};
    for (int k = 0; k < count(best); ++k) {
        std::vector<double>& own = spread[k];
        if (own.empty()) own = {std::nan("")};
        std::sort(own.begin(), own.end());
        const std::size_t tail = own.size() / 40;  // 2.5% on each side
        (k < factors ? indices.first : indices.total)
            .push_back({best[k], own[tail], own[own.size() - 1 - tail]});
    }
    return indices;
}

}  // namespace ensflow
