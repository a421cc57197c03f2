// The paper's two stability conditions, and the test for a blow-up.
//
//     viscosity:   |ν_j - ν̄| / ν̄  <  limit                       (1 at first order, 1/3 at second)
//     time step:   C Δt/(ν̄ h) ‖∇(u_j - ū)‖²  ≤  1 - max |ν_j - ν̄| / (ν̄ limit)
//
// h is the longest edge. The paper leaves C open; it has the unit of a length, so here it is
// TimeSettings::stability_constant times the square root of the domain's area, and 4 times that at second
// order. data/ACCURACY.md says how the default was found.
#pragma once

#include <span>

#include "ensemble/boundary_data.hpp"
#include "study/history.hpp"  // first, or clang takes its column step_number to shadow the function

namespace ensflow {

constexpr double deviation_limit(int order) { return order == 1 ? 1 : 1.0 / 3; }

std::vector<double> deviations(std::span<const double> viscosities);  // |ν_j - ν̄| / ν̄

// Δt/(ν̄ h) ‖∇(u_j - ū)‖², from that squared norm.
inline double step_number(const Space& space, double dt, double mean_viscosity, double fluctuation) {
    return dt * fluctuation / (mean_viscosity * space.measures.max_edge);
}

// The longest step that meets the time-step condition, given the largest ‖∇(u_j - ū)‖².
double stable_step(const Space& space, const TimeSettings& time, std::span<const double> viscosities,
                   double fluctuation);

// A sentence on the members that break the viscosity condition, or nothing if none does.
std::string deviation_warning(std::span<const int> members, std::span<const double> viscosities, int order);
std::string deviation_warning(std::span<const int> members, std::span<const double> viscosities,
                              const TimeSettings& time);

// How large ‖u_j‖ can be, going by the data alone: the exact flow with walls all round has
// ‖u‖ ≤ ‖u⁰‖ + ∫‖f‖ dt. Boundary data add their speed, and their flux squeezed through the narrowest gap.
struct SizeBound {
    double interior = 0, boundary = 0;

    void add_step(const Space& space, double dt, double force_size, BoundaryData::Size data);
    double total() const { return interior + boundary; }
    bool blown_up(double size) const { return !(size <= 10 * total()); }

    static SizeBound none() {
        return {.interior = 1e30};
    }  // for other equations: no flow in any units is so large
};

}  // namespace ensflow
