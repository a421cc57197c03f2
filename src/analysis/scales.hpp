// What a quantity's error is judged against. That is its own size, unless it is near zero, as the lift on a
// symmetric body is: no mesh gives 0 to within 1% of itself.
#pragma once

#include "analysis/quantity_errors.hpp"
#include "analysis/trial.hpp"

namespace ensflow::detail {

// For each quantity of one member. `values` are its best values, and `of_all` those of all the members
// examined.
std::vector<double> scales_of(const ErrorStudy& study, const TrialRun::Member& run,
                              const std::vector<double>& values,
                              const std::vector<std::vector<double>>& of_all);

}  // namespace ensflow::detail
