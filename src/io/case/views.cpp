#include "io/case/views.hpp"

#include <algorithm>
#include <set>

#include "analysis/point_finder.hpp"
#include "ensemble/boundary_data.hpp"
#include "io/case/physics_sections.hpp"
#include "io/case/random_sections.hpp"
#include "io/decoding.hpp"

namespace ensflow::detail {
namespace {

constexpr int most_line_points = 100'000;

// In `u = ghia(y)` the table's first column is y. It may also be x, or s, which is the default.
ProfileLine::Overlay read_overlay(const Entry& entry, const std::string& item, const ProfileLine& line,
                                  const std::vector<LookupTable>& tables) {
    Call call = as_call(item);
    if (call.name.empty()) call = {lower_case(item), {"s"}};
    const auto table = std::find_if(tables.begin(), tables.end(),
                                    [&](const LookupTable& own) { return own.name == call.name; });
    if (table == tables.end())
        throw entry.error("this names a table to draw over the profile, and there is no [table ",
                          excerpt(call.name), "]");
    const int axis = choice({entry.name, "", join(call.arguments), entry.where}, {"s", "x", "y"});
    const double size = length(line.to - line.from);
    const double start = std::array{0.0, line.from.x, line.from.y}[axis],
                 end = std::array{size, line.to.x, line.to.y}[axis];
    if (std::abs(end - start) < 1e-9 * size)
        throw entry.error(call.arguments[0], " does not change along this line");
    ProfileLine::Overlay overlay{entry.name, call.name, {}};
    for (int k = 0; k < count(table->arguments); ++k)
        if (const double share = (table->arguments[k] - start) / (end - start);
            share > -1e-6 && share < 1 + 1e-6)
            overlay.rows.push_back({share * size, table->values[k]});
    if (overlay.rows.empty())
        throw entry.error("no row of the table lies on the line, where ", call.arguments[0], " goes from ",
                          start, " to ", end);
    return overlay;
}

ProfileLine read_line(const Section& section, Values& values, const Views& views,
                      const std::vector<LookupTable>& tables, const PointFinder& finder) {
    if (section.argument.empty() || file_stem(section.argument) != section.argument)
        throw InputError(section.where, ": a line's name is one word, as in [line centre]");
    const std::vector<std::string> own_keys = {"from", "to", "points"};
    std::vector<std::string> keys = own_keys;
    keys.insert(keys.end(), views.fields.begin(), views.fields.end());
    section.allow_only(keys);
    const Entry &from = section.require("from"), &to = section.require("to");
    ProfileLine line{section.argument, values.point(from, from.value), values.point(to, to.value)};
    if (const double size = length(line.to - line.from); !(size > 0 && std::isfinite(size)))
        throw to.error("the line from ", line.from, " to ", line.to, " has the length ", size);
    if (const Entry* entry = section.find("points"))
        line.points = values.integer(*entry, 2, most_line_points);
    bool inside = false;
    for (int k = 0; k < line.points && !inside; ++k) inside = finder.find(line.point(k)).has_value();
    if (!inside) throw InputError(section.where, ": no point of [", section.title(), "] lies in the mesh");
    for (const Entry& entry : section.entries)
        if (std::count(own_keys.begin(), own_keys.end(), entry.name) == 0)
            for (const std::string& item : split_list(entry.value))
                line.overlays.push_back(read_overlay(entry, item, line, tables));
    return line;
}

// A surface treats all but slip walls and periodic sides alike.
std::vector<BoundaryCondition> kinds_of_conditions(const Ini& ini) {
    using enum BoundaryCondition::Kind;
    std::vector<BoundaryCondition> conditions;
    for (const Section& section : without_scalar_conditions(ini).sections) {
        if (section.name != "boundary") continue;
        const std::string type =
            section.find("type") == nullptr ? "" : lower_case(section.find("type")->value);
        BoundaryCondition& condition =
            conditions.emplace_back(BoundaryCondition{split_list(section.argument)});
        if (type == "wall") condition.kind = wall;
        if (type == "periodic") condition.kind = periodic;
        if (type == "slip" || type == "symmetry") condition.kind = slip;
    }
    return conditions;
}

// Two names that differ only in letter case, or in their signs, would write to one file.
void claim_stem(const std::string& name, const std::string& where, std::set<std::string>& taken) {
    if (!taken.insert(lower_case(file_stem(name))).second)
        throw InputError(where, ": '", excerpt(name), "' would have the same file as a name before it");
}

}  // namespace

std::string file_stem(std::string name) {
    constexpr std::size_t longest = 200;  // most file systems allow 255 bytes
    std::replace_if(
        name.begin(), name.end(),
        [](unsigned char c) {
            return c < 0x80 && c != '-' && (c < '0' || c > '9') && ((c | 0x20) < 'a' || (c | 0x20) > 'z');
        },
        '_');
    return name.substr(0, longest);
}

Views read_views(const Ini& ini, const Mesh& mesh, const MemberTable& members,
                 const std::vector<LookupTable>& tables) {
    Views views{{"u", "v", "p"}};
    std::vector<const Section*> lines;
    for (const Section& section : ini.sections) {
        if (section.name == "scalar") views.fields.push_back(lower_case(section.argument));
        if (section.name == "line") lines.push_back(&section);
    }
    const Section output = ini.section("output"), fluid = ini.section("fluid");
    const Entry* surfaces = output.find("surfaces");
    if (lines.empty() && surfaces == nullptr) return views;

    // The names that expressions see are those of the case.
    const auto formulas = std::make_shared<Formulas>(Formulas{{}, members});
    Expressions& graph = formulas->graph;
    Values values(graph);
    std::vector<std::string> notes;
    define_tables(tables, graph);
    for (int c = 0; c < count(members.columns); ++c)
        graph.define(members.columns[c].name, graph.add_parameter(c));
    declare_flow_variables(ini, members, graph, notes);
    const RandomSections random(ini, formulas->members, graph);
    for (const Entry& entry : ini.section("define").entries) graph.define(entry.name, values.law(entry));
    random.read(ini, values, formulas->members);

    const QuadraticMesh quadratic = quadratic_mesh(mesh, find_topology(mesh));
    const PointFinder finder(quadratic);
    std::set<std::string> taken;
    for (const Section* section : lines) {
        views.lines.push_back(read_line(*section, values, views, tables, finder));
        claim_stem(section->argument, section->where, taken);
    }
    if (surfaces == nullptr) return views;
    taken.clear();
    for (const std::string& name : views.surfaces = split_list(surfaces->value)) {
        located(surfaces->where, [&] { return find_boundaries(mesh, name); });
        claim_stem(name, surfaces->where, taken);
    }
    views.conditions = kinds_of_conditions(ini);
    if (const Entry* viscosity = fluid.find("viscosity"))
        views.viscosity = viscosity_law(formulas, values.law(*viscosity));
    return views;
}

}  // namespace ensflow::detail
