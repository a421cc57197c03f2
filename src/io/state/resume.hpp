// Takes up an earlier run, in two stages. The plan reads the directory and decides: which groups are kept,
// where the others go on from, and how they are run. Only applying it changes the results.
#pragma once

#include "io/results/results.hpp"
#include "io/state/checkpoints.hpp"

namespace ensflow::detail {

struct ResumePlan {
    // The case as it is now, with the groups of the stored run. Failed members that are to be run in another
    // way have left their groups for new ones.
    RunInfo info;
    Resumption found = {};
    std::set<int> spoilt_sums = {};  // frames whose file of shared sums, from format 1, must go
    Work work = {};
};

// The directory must hold a run, and `now` describes the case `c`. Throws InputError if the run cannot go on.
ResumePlan plan_resume(ResultDirectory& directory, const RunInfo& now, const Case& c);

// Leaves in the directory only what the plan goes on from. The replacement is that of the plan's work.
void apply_plan(ResultDirectory& directory, const ResumePlan& plan, Replacement& replacement);

// Lists again the files of an unfinished run, since a power loss may have cut the list short.
void adopt_files(ResultDirectory& directory);

// Empties groups whose members have been given others, and removes their files.
void retire_groups(ResultDirectory& directory, RunInfo& info, Outcome& outcome,
                   const std::vector<int>& groups);

}  // namespace ensflow::detail
