// What a resume writes and deletes. If it is cut short anywhere, the next one comes to the same results.
#include "io/state/resume.hpp"

namespace ensflow::detail {
namespace {

void remove_group_files(ResultDirectory& directory, int group) {
    for (const std::string& name : {checkpoint_name(group), previous_checkpoint_name(group),
                                    history_name(group), failure_name(group), group_sums_name(group)})
        directory.remove(name);
}

// Drops all that the group wrote after the checkpoint that it goes on from.
void rewind_group(ResultDirectory& directory, Frames& frames, int group, const std::string& checkpoint,
                  const GroupRecord& record) {
    if (checkpoint != checkpoint_name(group)) directory.remove(checkpoint_name(group));
    directory.remove(failure_name(group));
    drop_later_history(directory.path(), group, record);
    frames.rewind(group, record.history.times.back());
}

}  // namespace

// The claim of summary.json has synced the whole list, and so has that of each file outside a folder. Of an
// output that only some runs have, a file may be anyone's, unless it is in state/.
void adopt_files(ResultDirectory& directory) {
    if (!directory.has("history.csv") || directory.has("summary.json")) return;
    directory.adopt(run_info_name, "");
    for (const Output& output : outputs())
        for (const Names* names : {&output.growing, &output.closing})
            for (const std::string& name : *names)
                if (name.starts_with("state/") || (Path(name).has_parent_path() && output.wanted == nullptr))
                    directory.adopt(name, "");
}

void apply_plan(ResultDirectory& directory, const ResumePlan& plan, Replacement& replacement) {
    const RunInfo& info = plan.info;
    const Resumption& found = plan.found;

    // These go first: once the description has the new controls, nothing shows that they are spoilt.
    for (const int frame : plan.spoilt_sums) directory.remove(frame_sums_name(frame));
    write_description(directory, info);
    replacement.keep_new();

    Frames frames(directory, info);
    frames.remove_stale();
    for (int g = 0; g < count(info.groups); ++g) {
        if (found.going.contains(g)) {
            rewind_group(directory, frames, g, found.going.at(g), found.outcome.records.at(g));
        } else if (info.shard.has(g) && !found.outcome.records.contains(g)) {  // it is empty, or starts at 0
            remove_group_files(directory, g);
            frames.rewind(g, Frames::before_start);
        }
    }
}

void retire_groups(ResultDirectory& directory, RunInfo& info, Outcome& outcome,
                   const std::vector<int>& groups) {
    Frames frames(directory, info);
    for (const int g : groups) {
        frames.rewind(g, Frames::before_start);
        outcome.forget(g, info.groups[g]);
        info.groups[g].clear();
    }
    write_description(directory, info);
    for (const int g : groups) remove_group_files(directory, g);
}

}  // namespace ensflow::detail
