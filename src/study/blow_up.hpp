// A flow has blown up when it is far larger than its data can make it: see SizeBound in stability.hpp.
#pragma once

#include "study/observer.hpp"

namespace ensflow::detail {

// Adds the step's data, and those of the `drivers`, to the record's bounds. Throws BlowUp.
void check_size(const Inspection& step, const Observers& drivers);

// No member has more energy than its data can supply.
bool is_sound(const Ensemble& ensemble, const GroupRecord& record);

// For a run in trouble: a sentence on the terms that its scheme does not take wholly at the new time, if any.
std::string advice_on_terms(const Ensemble& ensemble, const TimeSettings& time);

// For a run that has failed: a sentence or two on why, and on what to do.
std::string likely_cause(const Ensemble& ensemble, const TimeSettings& time);

}  // namespace ensflow::detail
