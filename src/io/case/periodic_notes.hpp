// What a user must know of the forces in a flow that a periodic flux drives.
#pragma once

#include "io/case/case_file.hpp"

namespace ensflow::detail {

// The drive acts on the fluid alone, but a true mean pressure gradient also pushes on a body that stands in
// it. This warns of each such force and torque, unless a quantity uses `drive`, and so may have added that
// part.
void warn_of_undriven_bodies(Case& c);

}  // namespace ensflow::detail
