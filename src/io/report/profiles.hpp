// The members' last flows along the case's lines and surfaces: lines/, surfaces/ and separation.csv.
#pragma once

#include "analysis/surface.hpp"
#include "io/case/views.hpp"
#include "io/results/directory.hpp"
#include "io/results/outcome.hpp"

namespace ensflow::detail {

// Along one line or surface.
struct Profiles {
    std::string name;
    std::vector<Surface::Station> stations;
    std::vector<std::string> fields;
    std::vector<ProfileLine::Overlay> overlays = {};

    // By member, for those that have finished: each field at each station, and where a surface's shear
    // reverses.
    std::map<int, std::vector<std::vector<double>>> values = {};
    std::map<int, std::vector<Surface::Station>> reversals = {};
};

struct AllProfiles {
    std::vector<Profiles> lines, surfaces;
};

// From the settings in `info`. These throw InputError for a mistake in them.
Views stored_views(const RunInfo& info);
AllProfiles find_profiles(const RunInfo& info, const Outcome& outcome);
double memory_of_profiles(const RunInfo& info);  // about what that takes, in bytes

// The files that the case asks for, with its grid's. No others are in the way of a run.
std::vector<std::string> view_files(const RunInfo& info);

// A member that has not finished has its rows too, with NaN for the fields.
void write_profiles(ResultDirectory& directory, const RunInfo& info, const AllProfiles& profiles);

}  // namespace ensflow::detail
