// Pictures of the flow, and a player for those that were saved over time.
#pragma once

#include "io/report/answer_plots.hpp"
#include "io/results/frames.hpp"

namespace ensflow::detail {

// Speed, vorticity and pressure: of a few members, then of the mean and the standard deviation.
std::vector<Plot> flow_plots(const RunInfo& info, const Outcome& outcome, const Frames& frames);

// HTML that shows the last frame, and with scripts on plays them all. Empty if there are fewer than three.
std::string player_html(const RunInfo& info, const Frames& frames);

}  // namespace ensflow::detail
