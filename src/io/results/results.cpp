#include "io/results/results.hpp"

#include "io/results/report.hpp"
#include "io/results/tables.hpp"

namespace ensflow {
namespace {

// What a run writes, in the order in which it is removed: if that is cut short, no later run can resume
// into results that are half gone. A name without an extension stands for all that start with it.
std::vector<std::string> run_files() {
    return {"state/checkpoint_", "state/sums_",    "history.csv",       "members.csv",
            "errors.csv",        "statistics.csv", "summary.json",      "report.html",
            "energy.svg",        "fields/member_", "fields/statistics", "npy/member_",
            "npy/nodes.npy",     "npy/times.npy",  "npy/triangles.npy", run_info_name};
}

bool is_resumable(const ResultDirectory& directory) {
    if (!directory.has("state/checkpoint_")) return false;
    return !directory.has("summary.json") ||
           read_file(directory.path() / "summary.json").find(R"("status": "interrupted")") !=
               std::string::npos;
}

void write_description(ResultDirectory& directory, const RunInfo& info) {
    write_run_info(directory.claim(run_info_name), info);
    directory.write("members.csv", members_csv(info));
}

}  // namespace

void discard_results(ResultDirectory& directory) {
    for (const std::string& name : run_files()) directory.remove(name);
}

void begin_results(ResultDirectory& directory, const RunInfo& info, bool overwrite) {
    const std::string where = directory.path().string();
    directory.require_free(run_files());
    if (!overwrite && directory.has(run_info_name)) {
        const RunInfo old = read_run_info(directory.path() / run_info_name);
        if (const std::string changed = differences(old.identity(), info.identity()); !changed.empty())
            throw InputError(where, " holds the results of a different case (", old.name,
                             ", which differs in ", changed,
                             "). Choose another --out, or replace them with --overwrite",
                             changed == "time.end" ? ", or go on from them with --resume" : "");
        if (is_resumable(directory))
            throw InputError(where,
                             " holds an unfinished run of this case. Go on with --resume, or start again "
                             "with --overwrite");
    } else if (!overwrite && directory.has("history.csv")) {
        throw InputError(where,
                         " holds other results. Choose another --out, or replace them with --overwrite");
    }
    discard_results(directory);
    write_description(directory, info);
}

void add_checkpoint(Outcome& outcome, const Path& directory, const RunInfo& info, int group) {
    Checkpoint checkpoint = read_checkpoint(directory / checkpoint_name(group), info, group);
    outcome.add(info, group, std::move(checkpoint.record),
                [&](int j) { return checkpoint.past.back().flows[j]; });
}

Outcome resume_results(ResultDirectory& directory, const RunInfo& info) {
    Outcome outcome;
    if (!directory.has(run_info_name)) {
        begin_results(directory, info, false);
        return outcome;
    }
    const RunInfo old = read_run_info(directory.path() / run_info_name);
    const std::string refusal = "cannot resume from " + directory.path().string() + ": ";
    if (const std::string changed = differences(old.problem, info.problem); !changed.empty())
        throw InputError(refusal, "it is from another problem (", old.name, "), which differs in ", changed);
    if (old.shard.index != info.shard.index || old.shard.total != info.shard.total)
        throw InputError(refusal, "it holds shard ", old.shard.index, "/", old.shard.total);
    for (int g = 0; g < count(info.groups); ++g) {
        if (!directory.has(checkpoint_name(g))) continue;
        add_checkpoint(outcome, directory.path(), info, g);
        if (const double reached = outcome.records[g].history.times.back();
            reached > info.time.end * (1 + 1e-12))
            throw InputError(refusal, "it has reached t = ", reached,
                             ", which is past time.end = ", info.time.end);
    }
    directory.require_free(run_files());
    directory.remove("summary.json");
    write_description(directory, info);
    return outcome;
}

void finish_results(ResultDirectory& directory, const RunInfo& info, const Outcome& outcome, Frames& frames) {
    if (const std::string errors = errors_csv(info, outcome); !errors.empty())
        directory.write("errors.csv", errors);
    if (outcome.records.size() == info.groups.size())
        directory.write("statistics.csv", statistics_csv(info, outcome));
    frames.finish();
    directory.write("energy.svg", svg(history_chart(info, outcome, History::energy)));
    directory.write("report.html", report_html(info, outcome, frames));
    directory.write("summary.json", summary_json(info, outcome));
}

}  // namespace ensflow
