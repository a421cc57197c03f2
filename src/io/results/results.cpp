#include "io/results/results.hpp"

#include "io/case/sections.hpp"
#include "io/results/report.hpp"
#include "io/results/tables.hpp"
#include "io/state/stored_start.hpp"

namespace ensflow::detail {
namespace {

// A run that has not ended well can be taken up, unless there is nothing to go on from, or all has failed.
bool is_resumable(const ResultDirectory& directory, const RunInfo& stored) {
    return directory.has("state/checkpoint_") && stored_status(directory) != "done" &&
           !std::ranges::all_of(stored.own_groups(), [&](int g) { return directory.has(failure_name(g)); });
}

// Adds one kind of the files of all outputs to a list of the work, and plans those that the case will have.
void add_files(Work& work, Names Work::*list, Names Output::*kind, const RunInfo& info) {
    for (const Output& output : outputs()) {
        append(work.*list, output.*kind);
        if ((output.*kind).empty() || !is_wanted(output, info)) continue;
        append(work.planned, output.named == nullptr ? output.*kind : output.named(info));
    }
}

// All that its results depend on: the flow, and what was asked of it.
Fingerprint made_from(const RunInfo& info) {
    Fingerprint parts = info.identity();
    for (Setting setting : info.settings) {
        std::erase(setting.value, ' ');
        if (is_analysis(setting.key) || (setting.key == "modes.count" && setting.value != "0"))
            parts.push_back(setting);
    }
    return parts;
}

std::string other_run(const ResultDirectory& directory, const RunInfo& info, bool can_resume) {
    const char* const go_on = can_resume ? ", or go on from them with --resume" : "";
    if (!directory.has(run_info_name))
        return directory.has("history.csv") ? "other results" + other_choices : "";
    const RunInfo stored = stored_run(directory.path());
    if (const std::string changed = lost_parts(made_from(stored), made_from(info)); !changed.empty()) {
        const bool same_flow = differences(stored.identity(), info.identity()).empty();
        return text("the results of a different case (", stored.name, ", which differs in ", changed, ")",
                    other_choices, changed == "time.end" || directory.has("state/failure_") ? go_on : "",
                    same_flow && changed != "modes.count"
                        ? ". 'ensflow report --case' changes them without a new run"
                        : "");
    }
    for (const int g : stored.own_groups())
        if (find_method(info.methods, stored.method(g)) < 0)
            return text("results in which the members ", member_list(stored.groups[g]),
                        " were run with other settings (",
                        differences(stored.method(g).parts, info.methods[0].parts), ")", other_choices,
                        go_on);
    return is_resumable(directory, stored)
               ? text("the results of an unfinished run of this case", other_choices, go_on)
               : "";
}

}  // namespace

bool is_analysis(const std::string& key) {
    return key.starts_with("quantities.") || key.starts_with("line ") || key == "output.window" ||
           key == "output.surfaces";
}

Work report_work(const RunInfo& info) {
    Work work{"report", {}, {}};
    add_files(work, &Work::replaced, &Output::shown, info);
    return work;
}

Work resumed_work(const RunInfo& info) {
    Work work{"run", {}, {run_info_name}};
    add_files(work, &Work::continued, &Output::growing, info);
    for (const auto kind : {&Output::closing, &Output::shown}) add_files(work, &Work::replaced, kind, info);
    return work;
}

Work run_work(const RunInfo& info, bool can_resume) {
    Work work{"run", {}, {run_info_name}};
    for (const auto kind : {&Output::growing, &Output::closing, &Output::shown})
        add_files(work, &Work::replaced, kind, info);
    work.replaced.emplace_back(run_info_name);
    work.other_work = [&info, can_resume](const ResultDirectory& own) {
        return other_run(own, info, can_resume);
    };
    return work;
}

void require_room(const RunInfo& info, const Path& out, bool resume) {
    for (const Output& output : outputs())
        if (output.require_room != nullptr && is_wanted(output, info)) output.require_room(info, out, resume);
}

RunInfo stored_run(const Path& directory) {
    if (!std::filesystem::exists(directory / run_info_name))
        throw InputError(directory.string(), " holds no results of a run: ", run_info_name, " is missing");
    RunInfo info = read_run_info(directory / run_info_name);
    add_start_of_copy(directory, info.problem);
    return info;
}

void write_description(ResultDirectory& directory, const RunInfo& info) {
    write_run_info(directory.claim(run_info_name), info);
    directory.stream("members.csv", [&](const auto& write) { stream_members(info, write); });
    for (const Path& path : {directory.path() / "state", directory.path()}) sync_file(path);
}

void report_failures(const RunInfo& info, Outcome& outcome) {
    if (outcome.failures.empty() || outcome.status != "done") return;
    std::vector<int> members;
    for (const auto& [group, cause] : outcome.failures) append(members, info.groups[group]);
    outcome.status = "failed";
    outcome.message = outcome.failures.begin()->second;
    if (outcome.failures.size() == outcome.records.size() && info.shard.total == 1) return;
    outcome.message +=
        text("\n", members.size(), " of ", counted(info.members.size, "member"), " failed, and ",
             members.size() == 1 ? "is" : "are", " left out of the statistics: ", member_list(members),
             ". The others are finished. --resume runs the failed ones again, and may change their scheme, "
             "step or groups.");
}

void write_results(ResultDirectory& directory, const RunInfo& info, Outcome& outcome, Frames& frames) {
    for (const Output& output : outputs())
        if (output.close != nullptr) output.close(directory, info, outcome);
    for (const auto& [group, cause] : outcome.failures)
        if (!outcome.counts(group)) frames.leave_out(group);
    frames.finish();
    outcome.headline = write_report(directory, info, outcome, frames);
    directory.write("summary.json", summary_json(info, outcome));
}

}  // namespace ensflow::detail
