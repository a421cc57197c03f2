// The curves of a run, and report.html: one page that needs no other file.
#pragma once

#include "io/results/frames.hpp"
#include "io/results/history_charts.hpp"
#include "io/results/outcome.hpp"

namespace ensflow {

std::string report_html(const RunInfo& info, const Outcome& outcome, const Frames& frames);

}  // namespace ensflow
