#include "io/case/case_file.hpp"

#include <algorithm>
#include <set>

#include "analysis/narrow_data.hpp"
#include "ensemble/problem_checks.hpp"
#include "io/case/inside.hpp"
#include "io/case/quantities.hpp"
#include "io/case/random_sections.hpp"
#include "io/case/sections.hpp"
#include "io/case/views.hpp"
#include "io/decoding.hpp"
#include "mesh/slit.hpp"
#include "study/monitor.hpp"

namespace ensflow {
namespace {

void check_steady_data(const Ini& ini, const Formulas& formulas, Case& c) {
    const bool unsteady = std::any_of(
        formulas.drivers.begin(), formulas.drivers.end(),
        [&](Expressions::Id id) { return (formulas.graph[id].depends & Expressions::on_time) != 0; });
    const Section time = ini.section("time");
    if (unsteady && time.find("end") == nullptr)
        throw time.require("steady").error("the data depend on t; give end, the time at which to take them");
    if (unsteady)
        c.warnings.push_back(
            text(time.require("steady").where, ": the data depend on t, and are taken at t = ", c.time.end));
}

Mesh read_case_mesh(const Ini& ini, Values& values, std::vector<std::string>& notes) {
    std::vector<std::array<std::string, 2>> periodic;
    for (const Section& section : ini.all("boundary"))
        if (const BoundaryCondition condition = detail::bare_condition(section);
            condition.kind == BoundaryCondition::Kind::periodic && condition.names.size() == 2)
            periodic.push_back({condition.names[0], condition.names[1]});
    return read_mesh_section(ini.section("mesh"), values, ini.file, notes, periodic);
}

void slit_thin_walls(const Ini& ini, Mesh& mesh, std::vector<std::string>& notes) {
    for (const Section& section : ini.all("boundary"))
        mesh = located(section.where, [&] { return slit(std::move(mesh), split_list(section.argument)); });
    std::erase_if(notes, [&](const std::string& note) {
        return note.ends_with("section names it") &&
               std::none_of(mesh.inner_curves.begin(), mesh.inner_curves.end(), [&](const Boundary& curve) {
                   return note.find("curve '" + curve.label() + "'") != std::string::npos;
               });
    });
}

}  // namespace

detail::RandomSections detail::declare_names(const Ini& ini, const std::vector<LookupTable>& tables,
                                             Formulas& formulas, std::vector<std::string>& notes) {
    define_tables(tables, formulas.graph);
    RandomSections random(ini, formulas.members, formulas.graph);
    declare_flow_variables(ini, formulas.graph, notes);
    Expressions& graph = formulas.graph;
    graph.inside = std::make_shared<Inside>();
    if (graph.function("inside") == nullptr)  // else it is a table or a random field of the case's own
        graph.forms["inside"] = [&graph](const std::string& name) {
            return graph.inside->call(join(split_list(name)), graph);
        };
    for (const Entry& entry : ini.section("define").entries) {
        graph.inside->where = entry.where + ": " + entry.name;
        if (!entry.argument.empty()) throw entry.error("a name is one word");
        const Expressions::Id id = Values(graph).law(entry);
        located(entry.where, [&] { graph.define(entry.name, id); });
    }
    return random;
}

Ini read_ini(const Path& file, const std::vector<std::string>& overrides) {
    Ini ini = parse_ini(read_file(file), file.string());
    for (const std::string& assignment : overrides) ini.set(assignment);
    return ini;
}

Case read_case(const Path& file, const std::vector<std::string>& overrides) {
    return make_case(read_ini(file, overrides));
}

Mesh make_case_mesh(const Ini& ini, std::vector<std::string>& notes) {
    detail::check_section_names(ini);
    Formulas formulas;
    Values values(formulas.graph);
    if (const Section members = ini.section("members"); !members.entries.empty())
        formulas.members = declare_members(members, ini.file, formulas.graph);
    detail::declare_names(ini, detail::read_tables(ini, notes), formulas, notes);
    return read_case_mesh(ini, values, notes);
}

Case make_case(const Ini& ini) { return detail::make_case_with(ini, nullptr); }

Case detail::make_case_with(const Ini& ini, const Mesh* regions) {
    check_section_names(ini);
    const auto formulas = std::make_shared<Formulas>();
    Values values(formulas->graph);
    Case c;
    c.warnings = ini.notes;
    c.tables = read_tables(ini, c.warnings);
    for (const LookupTable& table : c.tables) c.tables_digest += table.digest;
    formulas->members = declare_members(ini.section("members"), ini.file, formulas->graph);
    const RandomSections random = declare_names(ini, c.tables, *formulas, c.warnings);
    fill_members(ini.section("members"), values, formulas->members);
    random.read(ini, values, formulas->members);

    c.ini = ini;
    c.members = formulas->members;
    if (!random.empty()) c.members.columns.pop_back();
    c.warnings.insert(c.warnings.end(), c.members.notes.begin(), c.members.notes.end());
    c.problem.viscosity = c.members.find("nu")->values;
    read_time_section(ini.section("time"), values, c);
    read_scheme_section(ini.section("scheme"), values, c);
    read_solver_section(ini.section("solver"), values, c);
    c.problem.mesh = read_case_mesh(ini, values, c.warnings);
    slit_thin_walls(ini, c.problem.mesh, c.warnings);
    formulas->graph.inside->bind(regions != nullptr ? *regions : c.problem.mesh);
    const Ini of_flow = without_scalar_conditions(ini);
    try {
        read_flow_sections(of_flow, formulas, c.problem);
    } catch (const InputError& error) {  // what the mesh reader noted may be the cause
        if (c.warnings.empty() || std::string_view(error.what()).find("boundar") == std::string_view::npos)
            throw;
        throw InputError(error.what(), "\nNote: ", join(c.warnings, "\nNote: "));
    }
    std::vector<std::string> places;
    for (const Section& section : of_flow.all("boundary"))
        places.push_back(text(section.where, ": [", excerpt(section.title()), "]"));
    for (std::string& doubt : doubts_about(c.problem, places)) c.warnings.push_back(std::move(doubt));
    read_physics_sections(ini, formulas, c);
    for (std::string& doubt : doubts_about_narrow_data(c.problem, c.time))
        c.warnings.push_back(std::move(doubt));
    if (c.time.steady) check_steady_data(ini, *formulas, c);
    read_output_section(ini.section("output"), values, c);
    read_integrals(ini.section("integrals"), formulas, c.problem);
    read_stability_sections(formulas, c);
    // They are read again after the run. Here it is so that a mistake shows before it.
    read_quantities(c.ini, {c.members, history_columns(c.problem), c.tables}, c.time);
    read_views(ini, c.problem.mesh, c.members, c.tables);
    random.warn(*formulas, c.problem, c.warnings);
    warn_of_likely_mistakes(c);
    c.reads_regions = formulas->graph.inside->is_used();
    return c;
}

Group parse_member_list(const Entry& entry, int members) {
    std::set<int> chosen;
    for (const std::string& item : split_list(lower_case(entry.value))) {
        if (item == "none") continue;
        const std::size_t dash = item.find('-');
        const std::optional<double> first = item == "all" ? 1 : parse_number(trim(item.substr(0, dash)));
        const std::optional<double> last =
            item == "all" ? members : parse_number(trim(item.substr(dash + 1)));
        if (!first || !last || *first < 1 || *last > members || *first > *last ||
            *first != std::floor(*first) || *last != std::floor(*last))
            throw entry.error("'", excerpt(item), "' is not all, none, or a member or range within 1-",
                              members);
        for (int member = static_cast<int>(*first); member <= static_cast<int>(*last); ++member)
            chosen.insert(member - 1);
    }
    return {chosen.begin(), chosen.end()};
}

}  // namespace ensflow
