// The CSV files of a run, and summary.json. data/REFERENCE.md lists their columns.
#pragma once

#include "io/results/outcome.hpp"

namespace ensflow {

void write_history(const Path& file, const RunInfo& info, const Outcome& outcome);  // by step, then member

namespace detail {
std::vector<std::string> extra_columns(const RunInfo& info);  // of history.csv, over all the run's schemes
std::string history_rows(const History& history, int step, const std::vector<std::string>& extras);
void stream_members(const RunInfo& info, const ResultDirectory::Sink& write);
void stream_statistics(const RunInfo& info, const Outcome& outcome, std::vector<std::string>& findings,
                       const ResultDirectory::Sink& write);
std::string stored_status(const ResultDirectory& directory);  // from its summary.json; empty if it has none

// The members' parameters as cells of a table, with nu first.
std::vector<std::string> parameter_header(const RunInfo& info, std::vector<std::string> before);
std::vector<std::string> parameter_cells(const RunInfo& info, int member);
}  // namespace detail

std::string errors_csv(const RunInfo& info, const Outcome& outcome);  // empty without an exact solution
std::string summary_json(const RunInfo& info, const Outcome& outcome);

// Kept for programs that were written against a release, and defined in compat/.
std::string history_rows(const History& history, int step);
std::string members_csv(const RunInfo& info);
std::string statistics_csv(const RunInfo& info, const Outcome& outcome);

}  // namespace ensflow
