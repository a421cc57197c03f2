// What the time loop asks of an ensemble's scalars and fluid. If it has none, the answers change nothing.
#pragma once

#include "ensemble/ensemble.hpp"
#include "ensemble/time_error.hpp"

namespace ensflow::detail {

std::vector<std::string> scalar_columns(const Problem& problem);          // of the history, scalar by scalar
std::vector<std::vector<double>> read_scalars(const Ensemble& ensemble);  // by column, then member

std::vector<double> buoyancy_sizes(const Ensemble& ensemble);  // for each member, a bound on the force's norm

// Appends those of each scalar, as step_measures() gives them for the velocity.
void add_scalar_measures(const Ensemble& ensemble, int order, int rows, std::vector<StepMeasures>& measures);

// The least of the members' mean viscosity and mean diffusivities anywhere, over the mean typical viscosity.
// The time-step condition must hold for each, so it allows this share of the step. It is 1 at most.
double share_of_stable_step(const Ensemble& ensemble);

double physics_memory(const Problem& problem, int group_size, const TimeSettings& time);  // in bytes, about

// A coefficient whose mean over the members stands on the left, while what they differ by is lagged. Like the
// viscosity, coefficient + floor must stay near its mean, at every one of the points and times.
struct SharedCoefficient {
    std::string name;
    ScalarField field;
    std::vector<Point> points;
    double floor = 0;
    std::vector<double> times = {0};
};
std::vector<SharedCoefficient> shared_coefficients(const Problem& problem, const TimeSettings& time);

}  // namespace ensflow::detail
