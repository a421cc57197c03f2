// What is measured of a group's members at every step.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "base/limits.hpp"
#include "study/groups.hpp"

namespace ensflow {

struct History {
    // The columns that every history starts with. Forces and probes follow.
    enum Column : std::uint8_t {
        energy,
        enstrophy,
        dt,
        iterations,
        nu_deviation,
        step_number,
        fixed_columns
    };

    Group members;
    int columns = 0;
    std::vector<double> times;   // from step 0
    std::vector<double> values;  // by step, then member, then column

    int steps() const { return count(times) - 1; }
    std::span<const double> row(int step, int j) const {
        return std::span(values).subspan((step * members.size() + j) * columns, columns);
    }
};

// A member's errors against the exact solution, over the steps from 1.
struct ErrorSums {
    double l2_max = 0;
    double h1_squares = 0, p_squares = 0;  // Σ Δt ‖∇e‖² and Σ Δt ‖e_p‖²
    double l2_end = 0, h1_end = 0, p_end = 0;
};

}  // namespace ensflow
