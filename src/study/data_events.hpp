// The times at which a group's data jump or bend: a switch in a formula, or a row of a table.
#pragma once

#include "ensemble/ensemble.hpp"

namespace ensflow::detail {

enum class Event : std::uint8_t { jump, any };

// The first time in (from, to] at which the data are past such an event.
std::optional<double> first_event(const Ensemble& ensemble, Event kind, double from, double to);

// A warning if the last step met a pulse in the data that is shorter than `width`, and so is not resolved.
std::string doubt_about_pulse(const Ensemble& ensemble, double width);

// A warning if the last step passed over much of a period of a sine or cosine in the data.
std::string doubt_about_wave(const Ensemble& ensemble);

}  // namespace ensflow::detail
