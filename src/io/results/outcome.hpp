// How a run ended, and what it had produced by then.
#pragma once

#include <map>

#include "analysis/statistics.hpp"
#include "io/state/history_store.hpp"
#include "io/state/run_info.hpp"
#include "study/time_loop.hpp"

namespace ensflow {

struct Outcome {
    std::string status = "done";  // or "failed" or "interrupted"
    std::string message;
    std::map<int, GroupRecord> records;  // by group; one that has not begun has none

    struct Portrait {
        double time;
        Flow flow;
    };
    std::map<int, Portrait> portraits;  // the last state of a few members, for the report

    std::map<int, std::string> failures = {};  // by group, with the cause
    Path directory = {};                       // where the older steps of the histories are
    std::vector<std::string> findings = {};    // warnings that the results themselves give
    std::string headline = {};  // a short table of the quantities, once the results are written
    // For the report's row of members, which then need not read a whole group back. Empty until a member has
    // run.
    std::map<int, Flow> row_flows = {};

    // Takes over a group's record; flow_of(j) gives the last state of its member j.
    void add(const RunInfo& info, int group, GroupRecord record, const std::function<Flow(int)>& flow_of);
    void forget(int group, const Group& members);

    // Where a member's results are.
    struct Place {
        int member;
        const GroupRecord* record;
        int j;
    };
    std::vector<Place> places() const;  // in order of member

    // Is the group in the statistics? Failed groups are left out, unless all have failed.
    bool counts(int group) const { return !failures.contains(group) || failures.size() >= records.size(); }
    bool finished(const RunInfo& info, int group) const;
    std::string status_of(const RunInfo& info, int group) const;   // "done", "failed" or "unfinished"
    std::vector<std::string> warnings(const RunInfo& info) const;  // of the case, the groups and the results
    std::map<int, detail::HistoryCursor> cursors() const;          // by group

    int steps() const;  // of the group with the most
    Profile profile() const;
    double seconds_per_step() const { return profile().loop_seconds / std::max(1, steps()); }
};

namespace detail {
// Visits the grid times that all groups that count have reached, with a summary for each of the columns.
void for_each_summary(const RunInfo& info, const Outcome& outcome, const std::vector<int>& columns,
                      const std::function<void(int index, double time, const std::vector<Summary>&)>& visit);
}  // namespace detail

// Energy, enstrophy, forces and probes: the columns that describe the flow, and not the method.
std::vector<int> flow_columns(const RunInfo& info);

// Kept for programs that were written against a release, and defined in compat/.
// The statistics of one column of the history, at the grid times that all groups that count have reached.
struct TrendPoint {
    int index;  // on the time grid
    double time;
    Summary summary;
};
std::vector<TrendPoint> trend(const RunInfo& info, const Outcome& outcome, int column);

}  // namespace ensflow
