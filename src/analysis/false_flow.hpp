// Flow that only the mesh, or the condition at an outlet, has made.
#pragma once

#include "study/observer.hpp"

namespace ensflow::detail {

// The viscosity stands in for a diffusivity that reads the solution.
double least_diffusivity(const Problem& problem, const Mesh& mesh, int scalar, int member);

// A layer that buoyancy holds at rest has only the mesh's error for a flow. What counts there is the speed at
// which a flow would carry as much as diffusion does. This is 0 if no scalar drives the flow.
double speed_of_diffusion(const Problem& problem, const Mesh& mesh, int member);

// The discrete velocity is free of divergence only against linear functions. Where a large force is nearly a
// gradient, what a linear pressure cannot balance drives a flow, which is mostly divergence.
void check_false_flow(const Inspection& step);

// A layered stream has a hydrostatic pressure, and an outlet with another one bends it.
void check_layered_outlets(const Inspection& step);

}  // namespace ensflow::detail
