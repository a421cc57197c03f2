// The terms of a plain Navier-Stokes flow that are not a scheme's own business.
#pragma once

#include "ensemble/discretization.hpp"
#include "ensemble/method.hpp"

namespace ensflow::detail {

double grad_div(const Method& method);  // γ

// Those that this problem has: of grad-div, slip walls, given pressures and the guard against backflow.
std::vector<Term> plain_terms(const Discretization& d, const Method& method);

Term turning_term(std::vector<Edge> edges);

// For the forces of a state, the modes and the adjoint. A step has its scheme's terms instead.
inline const std::string navier_stokes_name = "Navier-Stokes";
Term navier_stokes_term();

}  // namespace ensflow::detail
