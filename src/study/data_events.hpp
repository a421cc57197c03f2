// The times at which a group's data jump or bend: a switch in a formula, or a row of a table.
#pragma once

#include "study/observer.hpp"

namespace ensflow::detail {

enum class Event : std::uint8_t { jump, any };

// The first time in (from, to] at which the data are past such an event.
std::optional<double> first_event(const Ensemble& ensemble, Event kind, double from, double to);

bool data_have_changed(const Ensemble& ensemble);  // in the last step

// Warns if the step has met a pulse in the data that it cannot resolve, or has passed over much of a period
// of a sine or cosine in them.
void check_quick_data(const Inspection& step);

}  // namespace ensflow::detail
