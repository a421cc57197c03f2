#include "io/results/results.hpp"

#include <algorithm>

#include "io/case/sections.hpp"
#include "io/report/answers.hpp"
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

// A run's files, by when they are written. The checkpoints are the first to go and the description is the
// last. So if that is cut short, no later run can resume from results that are half gone.
const detail::Names growing_files = {"state/checkpoint_", "state/previous_",       "state/failure_",
                                     "state/history_",    "state/sums_",           "history.csv",
                                     "members.csv",       "fields/member_#_#.vtu", "fields/member_#.pvd",
                                     "npy/member_#.npy",  "npy/nodes.npy",         "npy/times.npy",
                                     "npy/triangles.npy", detail::start_name},
                    closing_files = {"summary.json",
                                     "errors.csv",
                                     "statistics.csv",
                                     "runs.csv",
                                     "energy.svg",
                                     "fields/statistics_#.vtu",
                                     "fields/statistics.pvd",
                                     detail::modes_name},
                    report_files = {"quantities.csv", "quantities.txt", "quantity_statistics.csv",
                                    "sensitivity.csv", "report.html"};

detail::Names operator+(detail::Names a, const detail::Names& b) {
    a.insert(a.end(), b.begin(), b.end());
    return a;
}

// All that its results depend on: the flow, and what was asked of it.
Fingerprint made_from(const RunInfo& info) {
    Fingerprint parts = info.identity();
    for (Setting setting : info.settings) {
        std::erase(setting.value, ' ');
        if (detail::is_analysis(setting.key) || (setting.key == "modes.count" && setting.value != "0"))
            parts.push_back(setting);
    }
    return parts;
}

std::string other_run(const ResultDirectory& directory, const RunInfo& info, bool can_resume) {
    using detail::other_choices;
    const char* const go_on = can_resume ? ", or go on from them with --resume" : "";
    if (!directory.has(run_info_name))
        return directory.has("history.csv") ? "other results" + other_choices : "";
    const RunInfo stored = detail::stored_run(directory.path());
    if (const std::string changed = detail::lost_parts(made_from(stored), made_from(info));
        !changed.empty()) {
        const bool same_flow = differences(stored.identity(), info.identity()).empty();
        return text("the results of a different case (", stored.name, ", which differs in ", changed, ")",
                    other_choices, changed == "time.end" || directory.has("state/failure_") ? go_on : "",
                    same_flow && changed != "modes.count"
                        ? ". 'ensflow report --case' changes them without a new run"
                        : "");
    }
    for (const int g : stored.own_groups())
        if (detail::find_method(info.methods, stored.method(g)) < 0)
            return text("results in which the members ", detail::member_list(stored.groups[g]),
                        " were run with other settings (",
                        differences(stored.method(g).parts, info.methods[0].parts), ")", other_choices,
                        go_on);
    return is_resumable(directory, stored)
               ? text("the results of an unfinished run of this case", other_choices, go_on)
               : "";
}

}  // namespace

bool detail::is_analysis(const std::string& key) {
    return key.starts_with("quantities.") || key.starts_with("line ") || key == "output.window" ||
           key == "output.surfaces";
}

detail::Work detail::report_work(const RunInfo& info) {
    const Names of_modes = {"modes.csv", "onset.csv"};
    return {"report", report_files + of_modes + Names{"figures/", "lines/", "surfaces/", "separation.csv"},
            report_files + view_files(info) + (modes_wanted(stored_case(info)) > 0 ? of_modes : Names())};
}

detail::Work detail::resumed_work(const RunInfo& info) {
    const Work report = report_work(info);
    const Names of_modes = {"fields/mode_#.vtu"};
    return {"run", closing_files + of_modes + report.replaced,
            growing_files + closing_files + report.planned +
                (modes_wanted(stored_case(info)) > 0 ? of_modes : Names()) + Names{run_info_name},
            growing_files + Names{"npy/grid"}};
}

detail::Work detail::run_work(const RunInfo& info, bool can_resume) {
    const Work resumed = resumed_work(info);
    return {"run",
            resumed.continued + resumed.replaced + Names{run_info_name},
            resumed.planned,
            {},
            [&info, can_resume](const ResultDirectory& directory) {
                return other_run(directory, info, can_resume);
            }};
}

RunInfo detail::stored_run(const Path& directory) {
    if (!std::filesystem::exists(directory / run_info_name))
        throw InputError(directory.string(), " holds no results of a run: ", run_info_name, " is missing");
    RunInfo info = read_run_info(directory / run_info_name);
    add_start_of_copy(directory, info.problem);
    return info;
}

void detail::write_description(ResultDirectory& directory, const RunInfo& info) {
    write_run_info(directory.claim(run_info_name), info);
    directory.stream("members.csv", [&](const auto& write) { stream_members(info, write); });
    for (const Path& path : {directory.path() / "state", directory.path()}) sync_file(path);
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
