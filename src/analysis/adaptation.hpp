// From the errors on one mesh and step, the mesh and step to try next. This only proposes: whether they are
// good enough is for estimate_errors() to say.
#pragma once

#include "analysis/quantity_errors.hpp"

namespace ensflow::detail {

struct Proposal {
    Mesh mesh;           // made from the study's `shape`
    double step_factor;  // by which to shorten the step
    bool same_mesh = false;
};

// Aims at a relative error of `within` for each quantity that is in `estimate`. One that has it already is
// taken to be in doubt, and its larger error is cut anyway.
Proposal propose(const ErrorStudy& study, const ErrorEstimate& estimate, double within, int round);

// For a case that fails as it is: everything a little finer.
Proposal propose_blindly(const ErrorStudy& study);

}  // namespace ensflow::detail
