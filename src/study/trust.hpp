// Checks for signs that a run which has not blown up is wrong all the same.
#pragma once

#include "ensemble/scheme.hpp"
#include "study/observer.hpp"

namespace ensflow::detail {

// Gives the scheme's columns their first values, and returns the names of History::extras.
std::vector<std::string> start_extras(Ensemble& ensemble, const Scheme& scheme);
void record_extras(const Ensemble& ensemble, const TimeSettings& time, GroupRecord& record);

void check_accuracy(const Inspection& step);  // many steps have missed time.accuracy
void check_growth(const Inspection& step);  // a disturbance grew while it was too small to shorten the steps
void check_zigzag(const Inspection& step);  // the velocity reverses from step to step
void check_given_flux(const Inspection& step);      // the mesh does not carry the flux of the boundary data
void check_rounding(const Inspection& step);        // the level of the pressure drowns the flow
void check_scheme_columns(const Inspection& step);  // one has left the range that its scheme declares

}  // namespace ensflow::detail
