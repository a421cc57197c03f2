// report.html: one page that needs no other file. Its parts are in io/report/.
#pragma once

#include "io/results/frames.hpp"
#include "io/results/history_charts.hpp"

namespace ensflow {

namespace detail {

// Writes the quantities, the report and its figures, and adds what they show to the outcome's findings.
// Returns a short table of the quantities.
std::string write_report(ResultDirectory& directory, const RunInfo& info, Outcome& outcome,
                         const Frames& frames);

}  // namespace detail

// Kept for programs that were written against a release, and defined in compat/.
std::string report_html(const RunInfo& info, const Outcome& outcome, const Frames& frames);

}  // namespace ensflow
