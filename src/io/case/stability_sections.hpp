// [modes], and the keys `from` and `mode` of [initial].
#pragma once

#include <optional>

#include "io/case/case_file.hpp"
#include "io/case/flow_sections.hpp"

namespace ensflow::detail {

// The rest of the flow must have been read. The count of modes is written back into c.ini as a plain number.
void read_stability_sections(const std::shared_ptr<Formulas>& formulas, Case& c);

// From such an Ini, or from the settings of a stored run. Absent without [modes].
std::optional<int> modes_wanted(const Ini& ini);

}  // namespace ensflow::detail
