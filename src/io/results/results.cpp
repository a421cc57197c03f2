#include "io/results/results.hpp"

#include <algorithm>

#include "io/report/profiles.hpp"
#include "io/results/report.hpp"
#include "io/results/tables.hpp"
#include "io/state/stored_modes.hpp"
#include "io/state/stored_start.hpp"

namespace ensflow {
namespace {

// A run that has not ended well can be taken up, unless there is nothing to go on from, or all has failed.
bool is_resumable(const ResultDirectory& directory, const RunInfo& stored) {
    const std::vector<int> groups = stored.own_groups();
    return directory.has("state/checkpoint_") && detail::stored_status(directory) != "done" &&
           !std::all_of(groups.begin(), groups.end(),
                        [&](int g) { return directory.has(detail::failure_name(g)); });
}

}  // namespace

std::vector<std::string> detail::closing_files() {
    std::vector<std::string> names = {"summary.json", "errors.csv", "statistics.csv", "runs.csv",
                                      "energy.svg",   modes_name,   "fields/mode_"};
    for (const std::string& name : report_files()) names.push_back(name);
    return names;
}

// They are removed in this order, the checkpoints first. So if that is cut short, no later run can resume
// from results that are half gone. A name without an extension stands for all that start with it.
std::vector<std::string> detail::run_files() {
    std::vector<std::string> names = {
        "state/checkpoint_", "state/previous_", "state/failure_",    "state/history_",    "state/sums_",
        "history.csv",       "members.csv",     "fields/member_",    "fields/statistics", "npy/member_",
        "npy/nodes.npy",     "npy/times.npy",   "npy/triangles.npy", start_name};
    for (const std::string& name : closing_files()) names.push_back(name);
    names.emplace_back(run_info_name);
    return names;
}

void detail::write_description(ResultDirectory& directory, const RunInfo& info) {
    write_run_info(directory.claim(run_info_name), info);
    directory.stream("members.csv", [&](const auto& write) { stream_members(info, write); });
    for (const Path& path : {directory.path() / "state", directory.path()}) sync_file(path);
}

void discard_results(ResultDirectory& directory) {
    for (const std::string& name : detail::run_files()) directory.remove(name);
    for (const char* start : {"figures/", "npy/grid", "modes.csv", "onset.csv"}) directory.remove(start);
    detail::remove_profiles(directory);
}

void detail::require_replaceable(const ResultDirectory& directory, const RunInfo& info, bool can_resume) {
    const std::string where = directory.path().string();
    const char* const choices = ". Choose another --out, or replace them with --overwrite";
    const char* const go_on = can_resume ? ", or go on from them with --resume" : "";
    directory.require_free(run_files());
    if (!directory.has(run_info_name)) {
        if (directory.has("history.csv")) throw InputError(where, " holds other results", choices);
        return;
    }
    const RunInfo stored = read_run_info(directory.path() / run_info_name);
    if (const std::string changed = differences(stored.identity(), info.identity()); !changed.empty())
        throw InputError(where, " holds the results of a different case (", stored.name,
                         ", which differs in ", changed, ")", choices,
                         changed == "time.end" || directory.has("state/failure_") ? go_on : "");
    for (const int g : stored.own_groups())
        if (find_method(info.methods, stored.method(g)) < 0)
            throw InputError(where, " holds results in which the members ", member_list(stored.groups[g]),
                             " were run with other settings (",
                             differences(stored.method(g).parts, info.methods[0].parts), ")", choices, go_on);
    if (is_resumable(directory, stored))
        throw InputError(where, " holds the results of an unfinished run of this case", choices, go_on);
}

void begin_results(ResultDirectory& directory, const RunInfo& info, bool overwrite) {
    directory.require_free(detail::view_files(info));
    if (overwrite)
        directory.require_free(detail::run_files());
    else
        detail::require_replaceable(directory, info, true);
    discard_results(directory);
    detail::write_description(directory, info);
}

void detail::report_failures(const RunInfo& info, Outcome& outcome) {
    if (outcome.failures.empty() || outcome.status != "done") return;
    std::vector<int> members;
    for (const auto& [group, cause] : outcome.failures)
        members.insert(members.end(), info.groups[group].begin(), info.groups[group].end());
    outcome.status = "failed";
    outcome.message = outcome.failures.begin()->second;
    if (outcome.failures.size() == outcome.records.size() && info.shard.total == 1) return;
    outcome.message +=
        text("\n", members.size(), " of ", counted(info.members.size, "member"), " failed, and ",
             members.size() == 1 ? "is" : "are", " left out of the statistics: ", member_list(members),
             ". The others are finished. --resume runs the failed ones again, and may change their scheme, "
             "step or groups.");
}

void detail::write_results(ResultDirectory& directory, const RunInfo& info, Outcome& outcome,
                           Frames& frames) {
    if (const std::string errors = errors_csv(info, outcome); !errors.empty())
        directory.write("errors.csv", errors);
    directory.write("runs.csv", runs_csv(info, outcome));
    if (count(outcome.places()) == info.members.size) {
        AtomicFile file(directory.claim("statistics.csv"));
        if (stream_statistics(info, outcome, [&](std::string_view rows) { file.append(rows); }))
            outcome.findings.emplace_back(
                "the negative weights make a variance negative, so its std is nan: the rule is too coarse "
                "for that quantity");
        file.commit();
        if (!outcome.failures.empty() && info.members.find("weight") != nullptr)
            outcome.findings.emplace_back(
                "without the failed members, the weights are no longer a quadrature rule");
    }
    for (const auto& [group, cause] : outcome.failures)
        if (!outcome.counts(group)) frames.leave_out(group);
    frames.finish();
    directory.write("energy.svg", svg(history_chart(info, outcome, History::energy)));
    outcome.headline = write_report(directory, info, outcome, frames);
    directory.write("summary.json", summary_json(info, outcome));
}

}  // namespace ensflow
