// What is wrong in a problem's scalars or fluid laws. All of these throw InputError.
#pragma once

#include "ensemble/problem.hpp"

namespace ensflow::detail {

inline bool has_physics(const Problem& problem) {
    return !problem.scalars.empty() || problem.fluid.is_given();
}

// A name must serve in expressions, in [boundary] and in the names of columns and arrays.
bool is_reserved_word(const std::string& word);  // there, for something else
void check_scalar_name(const std::string& name);

void check_scalar_condition(const Mesh& mesh, const Problem& problem, const ScalarCondition& condition);
void check_physics(const Mesh& mesh, const Problem& problem);  // all of the above, and the rest

// The coefficients as they are used: they refuse a value of the wrong sign, and but for the transfer they are
// taken at t = 0.
ScalarField diffusivity_of(const CarriedScalar& scalar);
ScalarField transfer_of(const CarriedScalar& scalar, const ScalarCondition& condition);
ScalarField viscosity_of(const FluidLaws& fluid);
ScalarField drag_of(const FluidLaws& fluid);

}  // namespace ensflow::detail
