// Sobol indices from Saltelli's design, as draw_saltelli() orders it.
#pragma once

#include <span>
#include <vector>

namespace ensflow {

struct SobolIndices {
    struct Estimate {
        double value, low, high;  // 95% of the bootstrap's resamples lie between these
    };
    std::vector<Estimate> first, total;  // by factor; NaN if the values do not vary
    int base_points = 0;                 // that were used: one with a NaN among its members is left out whole
};

SobolIndices sobol_indices(std::span<const double> values, int factors);

}  // namespace ensflow
