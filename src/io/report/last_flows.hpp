// The flows at the end of a run, from its checkpoints. One group at a time is in memory.
#pragma once

#include "io/results/outcome.hpp"

namespace ensflow::detail {

std::vector<int> finished_members(const RunInfo& info, const Outcome& outcome);  // ascending

// Visits those of the `members` that have finished, in the order of their groups.
void for_each_last_flow(const RunInfo& info, const Outcome& outcome, std::vector<int> members,
                        const std::function<void(int member, const Flow& flow)>& visit);

// Whether the member's flow is steady, or has been marched until it no longer changes.
bool is_steady_at_end(const RunInfo& info, const Outcome& outcome, int member);

}  // namespace ensflow::detail
