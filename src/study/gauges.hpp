// What is measured of any flow: forces, values at probes, torques, flow rates and mean pressures, and the
// errors against an exact solution.
#pragma once

#include "fem/norms.hpp"
#include "study/observer.hpp"

namespace ensflow::detail {

std::vector<HistoryColumn> flow_columns(const Problem& problem);
Observer flow_gauges(const Discretization& discretization);

// The names of the torques, flow rates and mean pressures among them.
std::vector<std::string> gauge_columns(const Problem& problem);

Observer flow_errors(const Discretization& discretization);
void add_step_errors(ErrorSums& sums, const Errors& errors, double dt);

}  // namespace ensflow::detail
