// Warnings of what a case allows, but is likely a mistake. Any key or column of [members] makes a parameter,
// so a misspelt `count` or `weight` shows only by being unused.
#include <algorithm>
#include <set>
#include <sstream>

#include "ensemble/boundary_data.hpp"
#include "ensemble/scheme.hpp"
#include "io/case/sections.hpp"
#include "io/decoding.hpp"
#include "physics/periodic_flux.hpp"

namespace ensflow::detail {
namespace {

using WordSet = std::set<std::string>;

WordSet words_in_use(const Case& c) {
    WordSet used = {"nu", "weight"};
    for (const Section& section : c.ini.sections)
        for (const Entry& entry : section.entries)
            if (entry.name != "file") used.merge(words_of(entry.value));
    for (const Scheme::Parameter& parameter : scheme_of(c.time).parameters)
        if (parameter.per_member) used.merge(words_of(parameter.name));
    return used;
}

bool is_like_weight(const std::string& name) {
    return edit_distance(name.substr(0, 64), "weight") <= (name.starts_with('w') ? 2 : 0) ||
           name.find("weight") != std::string::npos || name == "w" || name == "wt" || name == "wts" ||
           name.starts_with("prob");
}

bool is_like_nu(const std::string& name) {
    return name.starts_with("visc") || name == "mu" || name == "re" || name == "reynolds";
}

// A column that nothing uses is a label, and keeps its spelling, like 007.
void check_file_columns(const Section& members, const WordSet& used, Case& c) {
    WordSet keys;
    for (const Entry& entry : members.entries) keys.insert(entry.name);
    for (MemberColumn& column : c.members.columns) {
        if (keys.contains(column.name)) continue;
        if (used.contains(column.name) ||
            std::any_of(column.spelling.begin(), column.spelling.end(), parse_comma_number))
            column.spelling = {};
        if (used.contains(column.name) || column.values.empty()) continue;
        const bool weight = is_like_weight(column.name) && c.members.find("weight") == nullptr;
        if (weight || (is_like_nu(column.name) && keys.contains("nu")))
            c.warnings.push_back(text(members.require("file").where, ": nothing uses the column '",
                                      excerpt(column.name), "'; ",
                                      weight ? "to weigh the statistics, name it 'weight'"
                                             : "the viscosity is 'nu', which does not depend on it"));
    }
}

void check_keys(const Section& members, const WordSet& used, Case& c) {
    WordSet parameters;
    for (const MemberColumn& column : c.members.columns) parameters.insert(column.name);
    for (const Entry& entry : members.entries) {
        if (entry.name == "sampling" && design_of(members).drawn.empty() && lower_case(entry.value) != "grid")
            c.warnings.push_back(text(entry.where, ": sampling has no effect, since no parameter has a law"));
        // One that is computed from others, like re = 1/nu, is there to be plotted against.
        const WordSet words = words_of(entry.value);
        const bool derived = std::any_of(words.begin(), words.end(),
                                         [&](const std::string& word) { return parameters.contains(word); });
        if (!parameters.contains(entry.name) || derived || used.contains(entry.name)) continue;
        c.warnings.push_back(text(
            entry.where, ": no expression uses the parameter '", entry.name, "'",
            entry.name.size() > 2 ? suggestion(entry.name, {"count", "seed", "sampling", "weight", "file"})
                                  : ""));
    }
}

// The drive of a periodic flux acts on the fluid alone, but a true mean pressure gradient also pushes on a
// body that stands in it. A quantity that uses `drive` may have added that part.
void check_undriven_bodies(Case& c) {
    const BoundaryCondition* pair = pair_with_flux(c.problem);
    if (pair == nullptr) return;
    for (const Entry& entry : c.ini.section("quantities").entries)
        if (words_of(entry.value).contains("drive")) return;
    const Mesh& mesh = c.problem.mesh;
    const Vector shift = shift_between(mesh, *pair), along = shift / length(shift);
    const auto check = [&](const std::string& name, const char* load, const char* lacking) {
        double area = 0;  // -∫ (e·x) (e·n) ds, which is 0 for a wall that runs along e
        for (const auto& [a, b] : edges_named(mesh, name))
            area -= dot(along, (mesh.vertices[a] + mesh.vertices[b]) / 2 - mesh.vertices[0]) *
                    cross(along, mesh.vertices[b] - mesh.vertices[a]);
        if (std::abs(area) > 1e-6 * measure_mesh(mesh).area)
            c.warnings.push_back(
                text(c.ini.section("output").where, ": the ", load, " on ", name,
                     " has only the periodic part of the pressure. The mean gradient adds ", lacking,
                     "drive times the body's area, along the flow: add that under [quantities]"));
    };
    for (const std::string& name : c.problem.force_boundaries) check(name, "force", "");
    for (const std::string& name : c.problem.torque_boundaries)
        check(name, "torque", "the moment of a force at the centroid, of ");
}

}  // namespace

std::set<std::string> words_of(const std::string& value) {
    std::string spaced = lower_case(value);
    std::replace_if(
        spaced.begin(), spaced.end(),
        [](char k) { return std::string_view("+-*/^(),;<>=!&|?:").find(k) != std::string_view::npos; }, ' ');
    std::istringstream in(spaced);
    WordSet words;
    for (std::string word; in >> word;) words.insert(word);
    return words;
}

void warn_of_likely_mistakes(Case& c) {
    check_undriven_bodies(c);
    const Section members = c.ini.section("members");
    const WordSet used = words_in_use(c);
    check_file_columns(members, used, c);
    check_keys(members, used, c);
}

}  // namespace ensflow::detail
