// A linear scheme takes a part of a source or a flux that reads the solution from the past. If that is
// unstable, no range of the data shows it. The scalar then swings or grows by about its own size in every
// step.
#pragma once

#include "study/observer.hpp"

namespace ensflow::detail {

void check_explicit_sources(const Inspection& step);

}  // namespace ensflow::detail
