// Pictures of the answers.
#pragma once

#include "io/report/answers.hpp"

namespace ensflow::detail {

struct Plot {
    std::string name, svg;
};

std::vector<Plot> response_plots(const RunInfo& info,
                                 const Answers& answers);  // against each varied parameter
std::vector<Plot> histograms(const RunInfo& info, const Answers& answers);
std::vector<Plot> sobol_plots(const Answers& answers);

}  // namespace ensflow::detail
