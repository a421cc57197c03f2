// The share of a model's terms in a linear step. It is the paper's idea, for any term.
//
// Call the terms F_j(u) for member j, and let e(t) be the state extrapolated at the scheme's order. A step
// gets
//
//     A u'  -  A e(end)  +  F_j(e(centre)),
//
// where A is the derivative of the terms about the members' mean. The first two cancel to the scheme's order,
// whatever A is. So the terms are right for any scheme, and A only has to make them stable. An implicit step
// has F_j itself for A.
#pragma once

#include "ensemble/term_matrices.hpp"

namespace ensflow::detail {

// A step finds the state at `end`, and takes its terms at `centre`. They differ for Crank-Nicolson.
struct StepTimes {
    double centre, end;
    int order;
};

class LinearShare {
  public:
    void add_left(Ensemble& ensemble, StepTimes times);  // A, with the left side's viscosity for at.nu
    void add_right(Ensemble& ensemble, StepTimes times, std::span<const double> viscosities) const;

  private:
    std::vector<TermMatrices> matrices_;  // for each term of the flow
};

// Adds F_j(e(end)) - F_j(e(centre)) to the right sides of an implicit step.
void move_terms_to_centre(Ensemble& ensemble, StepTimes times);

State extrapolated_state(const Ensemble& ensemble, double t, int order);

}  // namespace ensflow::detail
