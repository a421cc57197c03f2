// What the readers of state/ need for the formats of earlier releases. It is defined in compat/.
#pragma once

#include "io/state/run_info.hpp"
#include "study/watch.hpp"

namespace ensflow::detail {

// Fills in what this format did not store, or stored only as text.
void complete_description(RunInfo& info, std::uint32_t format);

// Format 2 has the watchdog's state among the scheme's own numbers. This takes it out of them.
Watch take_watch_of_format_2(std::map<std::string, std::vector<double>>& kept);

}  // namespace ensflow::detail
