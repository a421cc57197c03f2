#include "io/case/views.hpp"

#include <algorithm>
#include <set>

#include "analysis/point_finder.hpp"
#include "ensemble/boundary_data.hpp"
#include "io/case/inside.hpp"
#include "io/case/random_sections.hpp"
#include "io/case/sections.hpp"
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
    const Keys keys(section, views.fields);
    const Entry &from = keys["from"], &to = keys["to"];
    ProfileLine line{section.argument, values.point(from, from.value), values.point(to, to.value)};
    if (const double size = length(line.to - line.from); !(size > 0 && std::isfinite(size)))
        throw to.error("the line from ", line.from, " to ", line.to, " has the length ", size);
    line.points = values.integer(keys["points"], 2, most_line_points);
    bool inside = false;
    for (int k = 0; k < line.points && !inside; ++k) inside = finder.find(line.point(k)).has_value();
    if (!inside) throw InputError(section.where, ": no point of [", section.title(), "] lies in the mesh");
    for (const Entry& entry : section.entries)
        if (find_key("line", entry.name) == nullptr)
            for (const std::string& item : split_list(entry.value))
                line.overlays.push_back(read_overlay(entry, item, line, tables));
    return line;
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
    for (const Section& section : ini.all("scalar")) views.fields.push_back(lower_case(section.argument));
    const std::vector<Section> lines = ini.all("line");
    const Section output = ini.section("output"), fluid = ini.section("fluid");
    const Entry* surfaces = output.find("surfaces");
    if (lines.empty() && surfaces == nullptr) return views;

    // The names that expressions see are those of the case.
    const auto formulas = std::make_shared<Formulas>(Formulas{{}, members});
    Expressions& graph = formulas->graph;
    Values values(graph);
    std::vector<std::string> notes;
    for (int c = 0; c < count(members.columns); ++c)
        graph.define(members.columns[c].name, graph.add_parameter(c));
    declare_names(ini, tables, *formulas, notes).read(ini, values, formulas->members);

    const QuadraticMesh quadratic = quadratic_mesh(mesh, find_topology(mesh));
    const PointFinder finder(quadratic);
    std::set<std::string> taken;
    for (const Section& section : lines) {
        views.lines.push_back(read_line(section, values, views, tables, finder));
        claim_stem(section.argument, section.where, taken);
    }
    if (surfaces == nullptr) return views;
    taken.clear();
    for (const std::string& name : views.surfaces = split_list(surfaces->value)) {
        located(surfaces->where, [&] { return find_boundaries(mesh, name); });
        claim_stem(name, surfaces->where, taken);
    }
    for (const Section& section : without_scalar_conditions(ini).all("boundary")) {
        views.conditions.push_back(bare_condition(section));
        if (section.find("traction") != nullptr)  // its shear is not 0
            views.conditions.back().kind = BoundaryCondition::Kind::velocity;
    }
    if (const Entry* viscosity = fluid.find("viscosity")) {
        graph.inside->bind(mesh);
        const Section time = ini.section("time");
        const double end = time.find("end") == nullptr ? 0 : values.number(time.require("end"));
        views.viscosity = FieldReader(formulas, false)
                              .formula({graph.substitute(values.law(*viscosity), Expressions::t, end),
                                        source_of(*viscosity)});
    }
    return views;
}

}  // namespace ensflow::detail
