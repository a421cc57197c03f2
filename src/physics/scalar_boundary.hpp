// A scalar's conditions, laid on the nodes and edges of the boundary.
#pragma once

#include <map>

#include "ensemble/member_values.hpp"
#include "ensemble/problem.hpp"

namespace ensflow::detail {

// For each edge that has a condition, the one that holds there.
std::map<Edge, int> assign_scalar_conditions(const Mesh& mesh, const CarriedScalar& scalar);

struct ScalarBoundary {
    ScalarBoundary(const Space& space, const CarriedScalar& scalar, const std::vector<int>& members);

    void set_time(double t);

    std::map<Edge, int> conditions;

    // Where the value is given. At a node between two conditions, a value wins, and of two the later.
    std::vector<int> fixed_rows;
    MemberValues values;  // Where::point counts those rows

    // Where the flux is  flux - transfer × θ, and is not simply zero. It tells what values θ may reach.
    std::vector<Place> places;
    MemberValues flux, transfer;
};

}  // namespace ensflow::detail
