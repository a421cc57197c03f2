// The parameters that tell the members apart.
#pragma once

#include "io/state/run_info.hpp"

namespace ensflow::detail {

std::vector<const MemberColumn*> varied_parameters(const RunInfo& info);

// Of those that only restate each other, as nu and re = 1/nu do, this has one: the first that is not nu.
std::vector<const MemberColumn*> distinct_parameters(const RunInfo& info);

// Up to six of these members, evenly spread in the order of the first such parameter, with both its ends.
std::vector<int> across_sweep(const RunInfo& info, std::vector<int> members);

std::vector<int> order_by(const std::vector<double>& values);  // the members, from the least value on

}  // namespace ensflow::detail
