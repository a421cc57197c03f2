// The CSV files of a run, and summary.json. data/README.md lists their columns.
#pragma once

#include "io/results/outcome.hpp"

namespace ensflow {

void write_history(const Path& file, const RunInfo& info, const Outcome& outcome);  // by step, then member
std::string history_rows(const History& history, int step);                         // to append to that file

std::string members_csv(const RunInfo& info);
std::string errors_csv(const RunInfo& info, const Outcome& outcome);  // empty without an exact solution
std::string statistics_csv(const RunInfo& info, const Outcome& outcome);
std::string summary_json(const RunInfo& info, const Outcome& outcome);

}  // namespace ensflow
