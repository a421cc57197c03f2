// Terms that the case asks for, whatever the scheme. Ensemble adds them, so a scheme's file need not.
#pragma once

#include "ensemble/ensemble.hpp"

namespace ensflow::detail {

double grad_div(const Method& method);  // γ

// The boundary terms depend on the member, and are split as the paper splits the others. The left side has
// them for its own viscosity, and for the `wind` that the scheme sampled last...
void add_optional_left(Ensemble& ensemble, std::span<const double> wind);

// ...and the right side has what each member differs by, at the velocity (1 + w) u - w u°.
void add_optional_right(Ensemble& ensemble, std::span<const double> wind, double w);

// r -= the boundary terms whole, for an implicit step.
void subtract_boundary_terms(const Discretization& d, const Each& nu, const Pack* x, Pack* r);

}  // namespace ensflow::detail
