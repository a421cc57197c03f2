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

class Proposer {
  public:
    // Aims at a relative error of `within` for each quantity that is in `estimate`. One that has it already
    // is taken to be in doubt, and its larger error is cut anyway. After a round that has not paid, it
    // refines evenly.
    Proposal operator()(const ErrorStudy& study, const ErrorEstimate& estimate, double within, int round);

  private:
    std::vector<double> costs_;  // of each round since the last even one: its mesh error, times its triangles
};

// For a case that fails as it is: everything a little finer.
Proposal propose_blindly(const ErrorStudy& study);

}  // namespace ensflow::detail
