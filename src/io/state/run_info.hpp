// All that is known of a run before its first step. With it, results can be finished without the case file.
#pragma once

#include "io/case/case_file.hpp"
#include "io/lists.hpp"
#include "study/history_column.hpp"

namespace ensflow {

// Of N shards, number I runs the groups I, I + N, I + 2N, ...
struct Shard {
    int index = 1, total = 1;

    bool has(int group) const { return group % total == index - 1; }
};

struct Setting {
    std::string key, value;
};

// What a case amounts to, part by part, whatever its comments, spacing and file names.
using Fingerprint = std::vector<Setting>;

// The names of the parts that differ, or nothing.
std::string differences(const Fingerprint& a, const Fingerprint& b);

// How a group is run. All start with the case's; failed members may be run again with another.
struct RunMethod {
    TimeSettings time;
    Fingerprint parts;
    std::string options;  // the scheme's parameters and the open boundaries' remedies, as in runs.csv
    std::vector<std::string> columns = {};                      // the scheme's own, in the history
    std::vector<std::string> backflow = {}, along_normal = {};  // the boundary conditions with these remedies
};

struct RunInfo {
    std::string name;               // of the case file
    std::vector<Setting> settings;  // as given, with section.key as the key
    Fingerprint problem;            // must stay the same on --resume
    Fingerprint controls;           // may change: the end, and the limits of steps and solves
    Mesh mesh;
    int unknowns = 0;
    MemberTable members;
    std::vector<Group> groups;         // one that has lost its members stays, to keep the numbers
    std::vector<std::string> columns;  // of the history
    TimeSettings time;
    OutputSettings output;
    Shard shard;
    std::vector<std::string> warnings;
    std::vector<RunMethod> methods = {};
    std::vector<int> method_of_group = {};
    std::vector<detail::LookupTable> tables = {};   // for the quantities
    std::vector<std::string> scalars = {};          // their names
    std::vector<detail::HistoryColumn> sites = {};  // the kind and the boundary of each of the `columns`
    double tolerance = 0;                           // of the solver

    const RunMethod& method(int group) const { return methods.at(method_of_group.at(group)); }
    TimeSettings time_of(int group) const;
    std::vector<int> own_groups() const;     // those of this shard that have members
    int add_group(Group group, int method);  // at the next number that belongs to this shard

    Fingerprint study() const;     // `problem` and `controls`
    Fingerprint identity() const;  // those, and the shard
};

namespace detail {
const Setting* find_setting(const std::vector<Setting>& settings, const std::string& key);  // or null
std::vector<Setting> settings_of(const Ini& ini);
Ini stored_case(const RunInfo& info);  // the settings that the analysis needs, as sections again

// The parts of `problem` that say how it is run, and those that say what is run.
Fingerprint method_parts(const Fingerprint& problem);
Fingerprint flow_parts(const Fingerprint& problem);
// `stored`, with the tables of `now` if these only extend its own. Its work then counts for `now` too.
Fingerprint with_extended_tables(Fingerprint stored, const Fingerprint& now);
int find_method(const std::vector<RunMethod>& methods, const RunMethod& wanted);  // its index, or -1
Problem problem_for(const RunMethod& method, Problem problem);  // with the remedies that this method has
std::string output_digest(const Problem& problem, const OutputSettings& output);
std::vector<int> own_members(const RunInfo& info);  // of this shard, ascending
}  // namespace detail

RunInfo describe_run(const Case& c, Shard shard);

}  // namespace ensflow
