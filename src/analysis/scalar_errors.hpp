// The errors of the scalars that have an exact solution.
#pragma once

#include "study/gauges.hpp"

namespace ensflow::detail {

// Of values at the nodes, as Errors::velocity and Errors::gradient. The exact ones are as in ExactSamples.
Errors scalar_errors(const QuadraticMesh& mesh, const std::vector<double>& values,
                     std::span<const double> exact, std::span<const Vector> exact_gradient);

Observer scalar_error_gauge(const Discretization& discretization, int scalar);

}  // namespace ensflow::detail
