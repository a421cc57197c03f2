// Checkpoints with the whole history in memory, as they were first released.
#include "io/state/history_store.hpp"
#include "io/state/resume.hpp"
#include "io/state/stored_state.hpp"

namespace ensflow {

void write_checkpoint(const Path& file, const RunInfo& info, const TimeLoop& loop) {
    detail::write_group_state(file, info, loop, "", {});
}

Checkpoint read_checkpoint(const Path& file, const RunInfo& info, int group) {
    Checkpoint checkpoint = detail::read_group_state(file, info, group);
    detail::load_whole_history(file.parent_path().parent_path(), group, checkpoint.record);
    return checkpoint;
}

Outcome resume_results(ResultDirectory& directory, const RunInfo& info) {
    detail::adopt_files(directory);
    if (!directory.has(run_info_name)) begin_results(directory, info, false);
    // The caller runs the groups of `info`, so nothing about them may differ.
    const RunInfo old = read_run_info(directory.path() / run_info_name);
    const std::string changed =
        old.groups == info.groups ? differences(old.problem, info.problem) : "the groups";
    if (!changed.empty())
        throw InputError("cannot resume from ", directory.path().string(), ": it is from another problem (",
                         old.name, "), which differs in ", changed);
    Case c;
    c.problem.viscosity = info.members.find("nu")->values;
    detail::ResumePlan plan = detail::plan_resume(directory, info, c);
    detail::Replacement replacement(directory, plan.work, false);
    detail::apply_plan(directory, plan, replacement);
    replacement.succeed();
    Outcome outcome = std::move(plan.found.outcome);
    for (auto& [group, record] : outcome.records) detail::load_whole_history(directory.path(), group, record);
    return outcome;
}

}  // namespace ensflow
