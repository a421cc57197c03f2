// What would stop a run half way, found before its first step. All of these throw InputError.
#pragma once

#include "io/state/run_info.hpp"

namespace ensflow::detail {

void check_disk(const RunInfo& info, const Path& out, bool resume);

// The refusal names the part of the run that needs most.
void check_memory(const Case& c, const RunInfo& info);
double memory_of_worker(const Case& c, const RunInfo& info);  // in bytes, for the costliest group

// Do the tables reach as far in time as the force and the boundary data need them?
void check_tables_reach_end(const Case& c);

}  // namespace ensflow::detail
