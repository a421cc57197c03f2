// What is wrong in a problem's conditions, or is unlikely to do what was meant.
#pragma once

#include "ensemble/ensemble.hpp"
#include "mesh/periodic.hpp"

namespace ensflow {

// A warning for each condition that holds nowhere, and one if the mesh is too coarse to have a pressure.
// `labels` name the conditions in them.
std::vector<std::string> doubts_about(const Problem& problem, const std::vector<std::string>& labels = {});

namespace detail {

void open_thin_walls(Problem& problem);  // along the inner curves that have a condition

// Both throw InputError for parts that do not go together, and return the periodic edges.
std::vector<EdgePair> check_condition(const Mesh& mesh, const BoundaryCondition& condition);
std::vector<EdgePair> check_conditions(const Problem& problem);

// A warning if the flow through the boundaries of some condition is over 1% from that of its data.
std::string doubt_about_flux(const Ensemble& ensemble);

// Throws InputError if nothing keeps a steady flow from moving as a rigid body.
void require_held_in_place(const Discretization& discretization);
void require_held_in_place(const Model& model);

// Throws InputError if the model has what a scheme that solves by its own means would leave out.
void require_plain_flow(const Model& model);

// Throws InputError if a formula is not finite, or has the wrong sign, at the ensemble's state.
void require_valid_coefficients(Ensemble& ensemble);

}  // namespace detail
}  // namespace ensflow
