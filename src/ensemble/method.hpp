// What a scheme may ask of the run that it is in, and what it keeps from step to step.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "base/error.hpp"

namespace ensflow {

struct Method {
    int order = 1;
    bool steady = false;
    int levels = 3;                                 // past states that the ensemble holds
    std::map<std::string, double> parameters = {};  // [scheme], with the defaults filled in

    // Goes into checkpoints, and is taken back with a rejected step. A declared column is kept here, with
    // one number for each member.
    std::map<std::string, std::vector<double>> kept = {};

    bool spare_level = false;        // the oldest of the levels only improves the guess, and may be left out
    bool changes_equations = false;  // as the scheme has declared, like the next
    bool symmetric_stress = false;

    double parameter(const std::string& name) const {
        if (!parameters.contains(name))
            throw InputError("the scheme has not declared the parameter '", name, "'");
        return parameters.at(name);
    }
};

// With u° the state before u, and ω = Δt / (the step before):
//
//     ∂u/∂t ≈ a u' - b u + c u°,      u' ≈ (1 + ω) u - ω u°.
//
// At first order, and in the first step of a run, ω = 0. For a steady flow all four are 0.
struct BackwardDifference {
    double a = 0, b = 0, c = 0, w = 0;  // the first three have the factor 1/Δt in them

    static BackwardDifference of(double dt, double w) {
        return {(1 + 2 * w) / (1 + w) / dt, (1 + w) / dt, w * w / (1 + w) / dt, w};
    }
    template <class T>
    [[gnu::always_inline]] T past(const T& u, const T& before) const {
        return b * u - c * before;
    }
    template <class T>
    [[gnu::always_inline]] T extrapolated(const T& u, const T& before) const {
        return (1 + w) * u - w * before;
    }
};

}  // namespace ensflow
