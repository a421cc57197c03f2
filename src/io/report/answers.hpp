// What a study has found: the quantities of each member, their statistics, and their sensitivities.
#pragma once

#include "analysis/sensitivity.hpp"
#include "io/case/quantities.hpp"
#include "io/case/sections.hpp"
#include "io/report/error_bars.hpp"

namespace ensflow::detail {

struct Answer {
    std::string name;
    std::vector<double> values;  // by member; NaN for one that has not finished here
    int members = 0;             // that have a value
    Summary summary = {};
    double sampling_error = 0;  // of the mean; NaN where the members are no sample
    SobolIndices indices = {};  // empty without Saltelli's design
};

struct Answers {
    Design design;
    std::vector<Answer> quantities;
    std::vector<std::string> statuses;  // by member; empty for one of another shard
    std::vector<std::string> warnings;
    QuantityErrors errors = {};  // of some members, if the command errors has left them
};

// From the settings in `info`. Throws InputError for a mistake in them.
Answers find_answers(const RunInfo& info, const Outcome& outcome);

MemoryNeed memory_of_answers(const RunInfo& info);  // about what that takes

bool is_drawn(const RunInfo& info, const Design& design);  // whether the members have laws or random fields

Quantities stored_quantities(const RunInfo& info);

}  // namespace ensflow::detail
