// The answers as files and as a short table. data/REFERENCE.md lists the columns.
#pragma once

#include "io/report/answers.hpp"
#include "io/results/parameters.hpp"
#include "io/results/study_tables.hpp"

namespace ensflow::detail {

void stream_quantities_csv(const RunInfo& info, const Answers& answers, const ResultDirectory::Sink& write);
void stream_quantities_txt(const Answers& answers, const ResultDirectory::Sink& write);
std::string quantity_statistics_csv(const Answers& answers);
std::string sensitivity_csv(const Answers& answers);  // empty if there are no indices

// A row for each quantity: its value for each of a few members, or else its statistics.
TextTable answer_table(const RunInfo& info, const Answers& answers);
TextTable sensitivity_table(const Answers& answers);  // empty if there are no indices

}  // namespace ensflow::detail
