// A case file, read and checked. data/REFERENCE.md lists the keys.
#pragma once

#include <memory>

#include "ensemble/problem.hpp"
#include "io/case/ini.hpp"
#include "io/case/lookup_table.hpp"
#include "io/case/member_table.hpp"
#include "io/files.hpp"
#include "study/groups.hpp"

namespace ensflow {

struct OutputSettings {
    int fields_every = 0;      // in intervals of the time grid; 0 means at the end only
    int checkpoint_every = 0;  // likewise
    Group vtu_members, npy_members;
    std::array<int, 2> grid = {};  // the points of npy/grid.npy in x and y; 0 means that there is none
};

namespace detail {
class StoredStart;
}

struct Case {
    Ini ini;
    Problem problem;
    MemberTable members;
    TimeSettings time;
    SolverSettings solver;
    GroupSettings grouping;
    OutputSettings output;
    std::vector<std::string> warnings;
    std::string tables_digest = {};
    std::vector<detail::LookupTable> tables = {};
    std::shared_ptr<detail::StoredStart> stored_start = {};  // if it starts from the results of another run
    bool reads_regions = false;                              // some formula has inside()
};

// `overrides` are section.key=value. All of these throw InputError.
Case read_case(const Path& file, const std::vector<std::string>& overrides = {});
Ini read_ini(const Path& file, const std::vector<std::string>& overrides);
Case make_case(const Ini& ini);
Mesh make_case_mesh(const Ini& ini, std::vector<std::string>& notes);  // needs only [mesh]

// "all", "none", or member numbers and ranges like 1, 4-6.
Group parse_member_list(const Entry& entry, int members);

}  // namespace ensflow
