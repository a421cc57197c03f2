// Weighted statistics over the members. Weights may be negative, as in a sparse grid, if their sum is
// positive. The standard deviation is that of the weighted members themselves: there is no n - 1.
#pragma once

#include <array>
#include <span>
#include <vector>

namespace ensflow {

constexpr std::array<double, 5> quantile_levels = {0.05, 0.25, 0.5, 0.75, 0.95};

struct Summary {
    double mean = 0, deviation = 0, min = 0, max = 0;
    // Each member stands at the middle of its share of the weight, with straight lines between.
    // NaN if a weight is negative.
    std::array<double, quantile_levels.size()> quantiles{};
};

Summary summarize(std::span<const double> values, std::span<const double> weights);

// The mean and standard deviation of long vectors that arrive one by one, or in separate lots.
struct Moments {
    double weight = 0;
    std::vector<double> origin;         // the first vector: sums about it do not cancel
    std::vector<double> first, second;  // Σ w (x - origin) and Σ w (x - origin)²

    void add(std::span<const double> x, double w);
    void add(const Moments& other);
    std::vector<double> mean() const;
    std::vector<double> deviation() const;
};

}  // namespace ensflow
