#include "analysis/statistics.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "base/error.hpp"
#include "base/limits.hpp"

namespace ensflow {
namespace {

// `points` are (value, cumulative weight), ascending.
double quantile(const std::vector<std::pair<double, double>>& points, double weight) {
    const auto above = std::partition_point(points.begin(), points.end(),
                                            [&](const auto& point) { return point.second < weight; });
    if (above == points.begin()) return points.front().first;
    if (above == points.end()) return points.back().first;
    const auto below = above - 1;
    return std::lerp(below->first, above->first, (weight - below->second) / (above->second - below->second));
}

}  // namespace

Summary summarize(std::span<const double> values, std::span<const double> weights) {
    if (values.empty() || values.size() != weights.size())
        throw InputError("a summary needs values, and a weight for each");
    Moments moments;
    std::vector<std::pair<double, double>> points;
    for (int j = 0; j < count(values); ++j) {
        moments.add(values.subspan(j, 1), weights[j]);
        if (weights[j] != 0) points.emplace_back(values[j], weights[j]);
    }
    const auto [least, most] = std::minmax_element(values.begin(), values.end());
    Summary summary{moments.mean()[0], moments.deviation()[0], *least, *most};
    summary.quantiles.fill(std::numeric_limits<double>::quiet_NaN());
    if (std::isnan(summary.mean) || *std::min_element(weights.begin(), weights.end()) < 0) return summary;

    std::sort(points.begin(), points.end());
    double total = 0;
    for (auto& [value, weight] : points) {
        total += weight;
        weight = total - weight / 2;
    }
    for (int k = 0; k < count(quantile_levels); ++k)
        summary.quantiles[k] = quantile(points, quantile_levels[k] * total);
    return summary;
}

void Moments::add(std::span<const double> x, double w) {
    if (origin.empty())
        *this = {0, {x.begin(), x.end()}, std::vector<double>(x.size()), std::vector<double>(x.size())};
    weight += w;
    for (int i = 0; i < count(x); ++i) {
        first[i] += w * (x[i] - origin[i]);
        second[i] += w * (x[i] - origin[i]) * (x[i] - origin[i]);
    }
}

void Moments::add(const Moments& other) {
    add(other.origin, other.weight);
    for (int i = 0; i < count(origin); ++i) {
        first[i] += other.first[i];
        second[i] += other.second[i] + 2 * (other.origin[i] - origin[i]) * other.first[i];
    }
}

std::vector<double> Moments::mean() const {
    std::vector<double> result = origin;
    for (int i = 0; i < count(result); ++i) result[i] += first[i] / weight;
    return result;
}

// Negative weights can make a variance negative; beyond rounding, that gives NaN.
std::vector<double> Moments::deviation() const {
    std::vector<double> result(origin.size());
    for (int i = 0; i < count(result); ++i) {
        const double shift = first[i] / weight, variance = second[i] / weight - shift * shift;
        const double rounding = 1e-12 * shift * shift + 1e-18 * origin[i] * origin[i] + 1e-28;
        result[i] = variance >= -rounding ? std::sqrt(std::max(0.0, variance))
                                          : std::numeric_limits<double>::quiet_NaN();
    }
    return result;
}

}  // namespace ensflow
