// Finds how far each group of a stored run has come.
#pragma once

#include "io/results/output.hpp"

namespace ensflow::detail {

struct Resumption {
    Outcome outcome;                   // the groups that have a checkpoint
    std::map<int, std::string> going;  // of those, the ones with work left, and the file to go on from
    std::vector<std::string> notes;    // what was damaged, and what is done about it
};

// For each group, the newest checkpoint whose history and frames are whole. Throws InputError if one lies
// past the end, or if none of a group's can be read.
Resumption find_checkpoints(const ResultDirectory& directory, const RunInfo& info, const Frames& frames);

// What a directory holds, finished or not, with the failed attempts.
Outcome stored_outcome(const Path& directory, const RunInfo& info);

std::vector<int> finished_members(const RunInfo& info, const Outcome& outcome);  // ascending

// Visits those of the `members` that have finished, in the order of their groups. One group at a time is in
// memory.
void for_each_last_flow(const RunInfo& info, const Outcome& outcome, std::vector<int> members,
                        const std::function<void(int member, const Flow& flow)>& visit);

}  // namespace ensflow::detail
