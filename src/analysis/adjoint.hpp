// Where a steady force is sensitive to the mesh.
//
// The error of the force on a body is the flow's residual, tested with an adjoint flow z. That solves the
// transposed, linearised equations, with z on the body equal to the direction of the force, and no other
// data. The residual is orthogonal to all that the mesh can hold, so what counts is the roughness of z.
#pragma once

#include "analysis/quantity_errors.hpp"
#include "analysis/sites.hpp"

namespace ensflow::detail {

// That roughness, by triangle. It is empty unless the site is a force or a torque on a closed curve with a
// given velocity, in a steady flow without scalars or fluid laws.
std::vector<double> adjoint_roughness(const ErrorStudy& study, int member, const HistoryColumn& site);

}  // namespace ensflow::detail
