// The report's pictures of stability: the neutral curve, the spectrum and the leading mode.
#pragma once

#include "io/report/answer_plots.hpp"

namespace ensflow::detail {

std::vector<Plot> stability_plots(const RunInfo& info, const QuadraticMesh& mesh, const Stability& stability);

}  // namespace ensflow::detail
