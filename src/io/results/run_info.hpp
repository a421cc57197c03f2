// All that is known of a run before its first step. With it, results can be finished without the case file.
#pragma once

#include "io/case/case_file.hpp"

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

struct RunInfo {
    std::string name;               // of the case file
    std::vector<Setting> settings;  // as given, with section.key as the key
    Fingerprint problem;            // must stay the same on --resume
    Fingerprint controls;           // may change: the end, and how the solver works
    Mesh mesh;
    int unknowns = 0;
    MemberTable members;
    std::vector<Group> groups;
    std::vector<std::string> columns;  // of the history
    TimeSettings time;
    OutputSettings output;
    Shard shard;
    std::vector<std::string> warnings;

    Fingerprint study() const;     // `problem` and `controls`: the same in all shards
    Fingerprint identity() const;  // and the shard
};

RunInfo describe_run(const Case& c, Shard shard);

}  // namespace ensflow
