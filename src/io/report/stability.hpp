// What the modes of a steady run say: its warnings, its onsets, and the tables of both.
#pragma once

#include "analysis/onset.hpp"
#include "io/results/outcome.hpp"
#include "io/state/stored_modes.hpp"

namespace ensflow::detail {

struct Stability {
    StoredModes found;
    std::vector<std::string> names;  // of the parameters that are numbers
    ParameterValues values;
    std::vector<int> axes;  // those that are swept
    std::vector<Onset> onsets;
    std::vector<std::string> warnings;
    std::string verdict;  // a line for each of the first few onsets, after one on the whole
};

Stability stability_of(const RunInfo& info, const Outcome& outcome);  // empty unless the run is steady

// modes.csv and onset.csv, if the case has [modes].
void write_stability_tables(ResultDirectory& directory, const Stability& stability);

}  // namespace ensflow::detail
