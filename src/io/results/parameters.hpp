// The parameters that tell the members apart.
#pragma once

#include "io/state/run_info.hpp"

namespace ensflow::detail {

std::vector<const MemberColumn*> varied_parameters(const RunInfo& info);

// Of those that only restate each other, as nu and re = 1/nu do, this has one: the first that is not nu.
std::vector<const MemberColumn*> distinct_parameters(const RunInfo& info);

std::vector<int> order_by(const std::vector<double>& values);  // the members, from the least value on

}  // namespace ensflow::detail
