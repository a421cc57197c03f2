// [scalar], [fluid], and the scalars' keys in [boundary].
#pragma once

#include "io/case/case_file.hpp"
#include "io/case/flow_sections.hpp"

namespace ensflow::detail {

// Makes `shear` and the scalars' names known to expressions. Call it before [define] is read.
void declare_flow_variables(const Ini& ini, const MemberTable& members, Expressions& graph,
                            std::vector<std::string>& notes);

// What is left for the flow. A [boundary] section may be about scalars alone, and is then dropped.
Ini without_scalar_conditions(Ini ini);

// Fills in the case's problem, whose mesh and flow must be there already, as must the time settings.
void read_physics_sections(const Ini& ini, const std::shared_ptr<Formulas>& formulas, Case& c);

ViscosityLaw viscosity_law(const std::shared_ptr<const Formulas>& formulas, Expressions::Id id);

}  // namespace ensflow::detail
