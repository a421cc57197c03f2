// After a steady run: the modes of every member if the case has [modes], or else a check of a few.
#pragma once

#include "app/console.hpp"
#include "io/results/directory.hpp"
#include "io/results/outcome.hpp"

namespace ensflow::detail {

// Takes the steady flows from the checkpoints, and stores what it finds for the report.
void examine_stability(const RunInfo& info, const Outcome& outcome,
                       const std::function<const Discretization&(const RunMethod&)>& discretization_for,
                       ResultDirectory& directory, Console& console);

}  // namespace ensflow::detail
