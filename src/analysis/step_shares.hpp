// Warnings for a step that is stable, but too long for some term.
#pragma once

#include "study/observer.hpp"

namespace ensflow::detail {

// A linear step has the mean of the members' derivatives on its left. It holds back the members whose own is
// far less. And of a fast reaction, one scalar then loses another amount than the next one gains.
void check_stiff_terms(const Inspection& step);

// A capacity that reads its scalar is taken at one end of a step, and a peak in between would be missed.
void check_capacities(const Inspection& step);

}  // namespace ensflow::detail
