// The ensemble at a glance: small pictures of a few members from across the sweep, on one colour scale.
#pragma once

#include "io/report/answer_plots.hpp"
#include "io/results/frames.hpp"

namespace ensflow::detail {

// The scale comes first. There is nothing unless at least two members have finished.
std::vector<Plot> member_row(const RunInfo& info, const Outcome& outcome, const QuadraticMesh& mesh);

// Whether to draw the streamlines of a member's last flow: it must be steady, and more than rounding noise.
bool has_streamlines(const RunInfo& info, const Outcome& outcome, int member, const Flow& flow);

}  // namespace ensflow::detail
