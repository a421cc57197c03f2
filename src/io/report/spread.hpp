// How fast members that start differently drift apart: the root mean square, over the domain, of the standard
// deviation of their velocity.
#pragma once

#include "io/report/answer_plots.hpp"
#include "io/results/frames.hpp"

namespace ensflow::detail {

struct Spread {
    std::vector<Plot> plots;  // none, unless members of one viscosity have initial data and enough frames
    std::string verdict;      // a line with the rate, if the spread grows exponentially
};

Spread spread_of(const RunInfo& info, const Frames& frames);

}  // namespace ensflow::detail
