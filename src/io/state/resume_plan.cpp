// The decisions of a resume: check the case, find the checkpoints, regroup the failed, and see to format 1.
#include "analysis/coefficient_groups.hpp"
#include "io/case/sections.hpp"
#include "io/results/tables.hpp"
#include "io/state/resume.hpp"
#include "io/state/stored_modes.hpp"

namespace ensflow::detail {
namespace {

// The frames are counted in steps of the first run's dt, and stay where they are if dt changes.
void keep_output_times(const RunInfo& stored, const Problem& problem, RunInfo& now) {
    if (significant(stored.time.dt, 12) == significant(now.time.dt, 12)) return;
    now.output.fields_every = stored.output.fields_every;
    for (Setting& part : now.problem)
        if (part.key == "[output]") part.value = output_digest(problem, now.output);
}

// The flow may never change. The method may after a failure, or to one that the run has used before.
void require_same_case(const Path& directory, const RunInfo& stored, const RunInfo& now, bool failed) {
    const bool any_method = failed || find_method(stored.methods, now.methods[0]) >= 0;
    const std::string changed =
        differences(any_method ? flow_parts(stored.problem) : stored.problem, now.problem);
    if (!changed.empty())
        throw InputError("cannot resume from ", directory.string(), ": it is from another problem (",
                         stored.name, "), which differs in ", changed,
                         ". Choose another --out, or start again with --overwrite");
    if (stored.shard.index != now.shard.index || stored.shard.total != now.shard.total)
        throw InputError("cannot resume from ", directory.string(), ": it holds shard ", stored.shard.index,
                         "/", stored.shard.total);
    const int modes = modes_wanted(stored_case(stored)).value_or(0);
    if (modes > modes_wanted(stored_case(now)).value_or(0) && std::filesystem::exists(directory / modes_name))
        throw InputError(
            "cannot resume from ", directory.string(), ": it has modes.count = ", modes,
            ", and fewer would lose some of its modes. Ask for as many, or start again with --overwrite");
}

// The end, the controls and the quantities are those of now. The groups and the time grid stay as stored.
void take_over_groups(const RunInfo& stored, RunInfo& info) {
    info.problem = stored.problem;
    info.time.dt = stored.time.dt;
    info.groups = stored.groups;
    info.methods = stored.methods;
    info.method_of_group = stored.method_of_group;
}

// Returns its number. Its step is shortened, if need be, so that it hits the output times.
int add_method(RunInfo& info, RunMethod method) {
    if (const double interval = info.output.fields_every * info.time.dt;
        interval > 0 && interval < info.time.end)
        method.time.dt = interval / std::ceil(interval / method.time.dt - 1e-6);
    const int known = find_method(info.methods, method);
    if (known >= 0) {
        info.methods[known] = std::move(method);  // with its controls as they are now
        return known;
    }
    info.methods.push_back(std::move(method));
    return count(info.methods) - 1;
}

// A group that blows up or finds no solution leaves a file that says so. An error that ends the whole run,
// such as a lack of memory, leaves none, nor did any failure in format 1. Then all the unfinished have
// failed.
std::vector<int> failed_groups(const ResultDirectory& directory, const RunInfo& stored,
                               const Outcome& outcome, bool run_failed) {
    std::vector<int> groups = stored.own_groups();
    std::erase_if(groups, [&](int g) {
        return !directory.has(failure_name(g)) && (!run_failed || outcome.finished(stored, g));
    });
    return groups;
}

// The members of these groups form new ones, which start at t = 0 with this method.
void regroup(ResumePlan& plan, const std::vector<int>& groups, int method, const Case& c) {
    RunInfo& info = plan.info;
    Group members;
    for (const int g : groups) {
        append(members, info.groups[g]);
        plan.found.outcome.forget(g, info.groups[g]);
        plan.found.going.erase(g);
        info.groups[g].clear();
    }
    std::sort(members.begin(), members.end());
    GroupSettings grouping = c.grouping;
    grouping.count = std::min(grouping.count, count(members));
    for (Group& group : regrouped(members, c.problem, info.methods[method].time, grouping))
        info.add_group(std::move(group), method);
}

// Apart from the end, which does not change the steps before it.
bool controls_differ(const RunInfo& stored, const RunInfo& now) {
    Fingerprint controls = stored.controls;
    std::erase_if(controls, [](const Setting& part) { return part.key == "time.end"; });
    return !differences(controls, now.controls).empty();
}

// Format 1 summed all groups into one file for each frame, and one group's part cannot be taken out again.
// So a file is spoilt if it holds a group that is gone, or one that will reach the frame anew by other steps.
std::set<int> find_spoilt_sums(const Frames& frames, const ResumePlan& plan, bool other_steps) {
    const std::map<int, GroupRecord>& records = plan.found.outcome.records;
    std::set<int> spoilt;
    for (const int frame : frames.list()) {
        const std::optional<FrameSums> sums = frames.shared_sums(frame);
        if (!sums) continue;
        for (const int g : sums->groups) {
            const bool gone = g >= count(plan.info.groups) || plan.info.groups[g].empty();
            const double reached = records.contains(g) ? records.at(g).history.times.back() : 0;
            if (gone || (other_steps && reached < frames.time(frame) * (1 - 1e-9))) spoilt.insert(frame);
        }
    }
    return spoilt;
}

}  // namespace

ResumePlan plan_resume(ResultDirectory& directory, const RunInfo& now, const Case& c) {
    ResumePlan plan{now};
    RunInfo& info = plan.info;
    RunInfo stored = stored_run(directory.path());
    stored.problem = with_extended_tables(stored.problem, now.problem);
    const std::string status = stored_status(directory);
    const bool run_failed = status == "failed", failed = run_failed || directory.has("state/failure_");

    keep_output_times(stored, c.problem, info);
    require_same_case(directory.path(), stored, info, failed);
    take_over_groups(stored, info);
    const int method = add_method(info, now.methods[0]);

    Frames frames(directory, info);
    plan.found = find_checkpoints(directory, info, frames);

    // A failed group that keeps its method goes on from its checkpoint, like those that have not failed.
    std::vector<int> again = failed_groups(directory, stored, plan.found.outcome, run_failed);
    std::erase_if(again, [&](int g) { return info.method_of_group[g] == method; });
    if (!again.empty()) regroup(plan, again, method, c);

    plan.spoilt_sums = find_spoilt_sums(frames, plan, failed || controls_differ(stored, info));
    if (!plan.spoilt_sums.empty()) {  // the other groups in those files fall back to before them
        frames.ignore_shared_sums(plan.spoilt_sums);
        plan.found = find_checkpoints(directory, info, frames);
    }
    plan.work = resumed_work(info);
    plan.work.worth_keeping = failed || status == "done" || !plan.found.notes.empty();
    return plan;
}

}  // namespace ensflow::detail
