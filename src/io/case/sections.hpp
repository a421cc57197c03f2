// The readers of a case's sections, in the order in which make_case() calls them. All throw InputError.
#pragma once

#include <optional>
#include <set>

#include "io/case/case_file.hpp"
#include "io/case/formulas.hpp"
#include "io/case/keys.hpp"

namespace ensflow {

// members_section.cpp. Values may use constants from [define], and definitions may use parameters. So the
// names come first, with the columns from `file`, and the other values after the definitions.
MemberTable declare_members(const Section& section, const Path& case_file, Expressions& graph);
void fill_members(const Section& section, Values& values, MemberTable& table);

// run_sections.cpp
void read_time_section(const Section& section, Values& values, Case& c);
void read_scheme_section(const Section& section, Values& values, Case& c);
void read_solver_section(const Section& section, Values& values, Case& c);
void read_output_section(const Section& section, Values& values, Case& c);  // after the flow and the scalars

// mesh_section.cpp: a file, or one of the built-in shapes.
Mesh read_mesh_section(const Section& section, Values& values, const Path& case_file,
                       std::vector<std::string>& notes,
                       const std::vector<std::array<std::string, 2>>& periodic = {});

// flow_sections.cpp: [initial], [force], [boundary] and [exact]. The problem must have its mesh.
void read_flow_sections(const Ini& ini, const std::shared_ptr<Formulas>& formulas, Problem& problem);

namespace detail {

// case_file.cpp: make_case(), in which inside() may read the regions of another mesh than the case's own.
Case make_case_with(const Ini& ini, const Mesh* regions);

// How the members were chosen, as far as their analysis needs to know.
struct Design {
    enum class Kind : std::uint8_t { random, latin, halton, saltelli, grid };

    Kind kind = Kind::random;
    std::vector<std::string> drawn;  // the parameters that have a law, in order
};
Design design_of(const Section& members);
int seed_of(const Section& members, Values& values);

// For one member. At its peak, while it is resumed, a run holds six copies of the members' table.
constexpr double bytes_of_parameter = 6 * sizeof(double);

BoundaryCondition bare_condition(const Section& boundary);  // with its names and its kind, but no data

// solution_names.cpp: names the solution's parts, unless the case has taken those names. Before [define].
void declare_flow_variables(const Ini& ini, Expressions& graph, std::vector<std::string>& notes);

// physics_sections.cpp: [scalar], [fluid], [integrals], and the scalars' keys in [boundary].
Ini without_scalar_conditions(Ini ini);  // a [boundary] that is about scalars alone is dropped
void read_physics_sections(const Ini& ini, const std::shared_ptr<Formulas>& formulas, Case& c);
void read_integrals(const Section& section, const std::shared_ptr<Formulas>& formulas, Problem& problem);

// stability_sections.cpp: [modes], and `from` and `mode` of [initial]. The count of modes is written back
// into c.ini as a plain number, so that it can be found in the settings of a stored run too.
void read_stability_sections(const std::shared_ptr<Formulas>& formulas, Case& c);
std::optional<int> modes_wanted(const Ini& ini);  // absent without [modes]

// case_warnings.cpp: adds to the case's warnings.
void warn_of_likely_mistakes(Case& c);
std::set<std::string> words_of(const std::string& value);  // the names and numbers in it, in lower case

}  // namespace detail
}  // namespace ensflow
