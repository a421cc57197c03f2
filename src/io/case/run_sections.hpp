// [time], [scheme], [solver] and [output]: the sections that steer a run.
#pragma once

#include "io/case/case_file.hpp"
#include "io/case/values.hpp"

namespace ensflow {

void read_time_section(const Section& section, Values& values, Case& c);
void read_scheme_section(const Section& section, Values& values, Case& c);  // after the time
void read_solver_section(const Section& section, Values& values, Case& c);  // after the members
void read_output_section(const Section& section, Values& values, Case& c);  // after all else

}  // namespace ensflow
