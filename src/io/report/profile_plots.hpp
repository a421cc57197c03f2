// The lines and surfaces in the report.
#pragma once

#include "io/report/answer_plots.hpp"
#include "io/report/profiles.hpp"
#include "io/results/study_tables.hpp"

namespace ensflow::detail {

// For each field along each: the band of the members, their mean or each of a few, and the tables laid over
// it.
std::vector<Plot> profile_plots(const RunInfo& info, const AllProfiles& profiles);

TextTable separation_table(const AllProfiles& profiles);  // the first rows of separation.csv

}  // namespace ensflow::detail
