// Groups for a problem with scalars or fluid laws. The paper's condition on the viscosity must hold for each
// coefficient that the members share on the left, point by point.
#pragma once

#include "ensemble/problem.hpp"
#include "study/groups.hpp"

namespace ensflow {

// The groups by viscosity. If they are automatic, they are cut further until the condition holds.
std::vector<Group> form_groups(const Problem& problem, const TimeSettings& time,
                               const GroupSettings& settings);

namespace detail {
// The same for some of the members.
std::vector<Group> regrouped(const Group& members, const Problem& problem, const TimeSettings& time,
                             const GroupSettings& settings);

// A sentence on the first of the groups that breaks the condition for such a coefficient, or nothing.
std::string coefficient_warning(const Problem& problem, const TimeSettings& time,
                                const std::vector<Group>& groups);
}  // namespace detail

}  // namespace ensflow
