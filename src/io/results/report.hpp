// The curves of a run, and report.html: one page that needs no other file.
#pragma once

#include "io/plot/chart.hpp"
#include "io/results/frames.hpp"
#include "io/results/outcome.hpp"

namespace ensflow {

// A column of the history over time: a curve for each of a few members, or bands for many.
Chart history_chart(const RunInfo& info, const Outcome& outcome, int column);

std::string report_html(const RunInfo& info, const Outcome& outcome, const Frames& frames);

}  // namespace ensflow
