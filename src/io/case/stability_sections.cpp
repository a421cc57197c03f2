#include "analysis/steady_start.hpp"
#include "io/case/sections.hpp"
#include "io/decoding.hpp"
#include "io/state/stored_start.hpp"
#include "physics/shift_invert.hpp"

namespace ensflow::detail {
namespace {

constexpr int most_modes = 50;

bool starts_from_steady(const Section& initial) {
    return initial.find("from") != nullptr && lower_case(initial.find("from")->value) == "steady";
}

void require_few_scalars(const Case& c, const std::string& where) {
    if (count(c.problem.scalars) > most_scalars_in_modes)
        throw InputError(where, ": modes are found with at most ", most_scalars_in_modes, " scalars");
}

// A section without the key asks for one mode, unless it is only left over from a --set.
void read_modes_section(Values values, Case& c) {
    const auto section = std::find_if(c.ini.sections.begin(), c.ini.sections.end(),
                                      [](const Section& own) { return own.name == "modes"; });
    if (section == c.ini.sections.end() || (section->entries.empty() && section->where.starts_with("--set")))
        return;
    section->entries = {Keys(*section)["count"]};
    Entry& entry = section->entries[0];
    const int wanted = values.integer(entry, 0, most_modes);
    entry.value = text(wanted);
    if (wanted == 0) return;
    require_few_scalars(c, entry.where);
    if (c.time.steady) return;
    if (!starts_from_steady(c.ini.section("initial")))
        throw InputError(section->where, ": [modes] are those of steady flows: set time.steady = true");
    c.warnings.push_back(text(section->where, ": [modes] has no effect without time.steady = true"));
}

void read_start(const std::shared_ptr<Formulas>& formulas, Case& c) {
    const Section initial = c.ini.section("initial");
    const Entry *from = initial.find("from"), *mode = initial.find("mode");
    if (mode != nullptr && !starts_from_steady(initial)) throw mode->error("this needs from = steady");
    if (from == nullptr) return;
    for (const char* key : {"p", "stokes_nu"})
        if (const Entry* entry = initial.find(key)) throw entry->error("give either this or from");
    if (!starts_from_steady(initial)) {
        c.stored_start = std::make_shared<StoredStart>(path_in(*from, c.ini.file), from->where, c);
        c.problem.start = [stored = c.stored_start](const Discretization& d,
                                                    const std::vector<int>& members) {
            return stored->flows(d.space.quadratic, members);
        };
    } else if (c.time.steady) {
        c.warnings.push_back(text(from->where, ": from = steady has no effect in a steady run"));
    } else {
        if (mode != nullptr) require_few_scalars(c, mode->where);
        c.problem.start =
            steady_start(c.time, c.solver, FieldReader(formulas, false).scalar(mode, Expressions::on_member));
    }
}

}  // namespace

void read_stability_sections(const std::shared_ptr<Formulas>& formulas, Case& c) {
    read_modes_section(Values(formulas->graph), c);
    read_start(formulas, c);
    if (c.time.steady && modes_wanted(c.ini) > 0 && !c.problem.start)
        c.problem.start = conduction_start(c.problem, c.time, c.solver);
}

std::optional<int> modes_wanted(const Ini& ini) {
    const Section section = ini.section("modes");
    if (section.find("count") == nullptr) return std::nullopt;
    return static_cast<int>(
        std::clamp<double>(parse_number(section.find("count")->value).value_or(1), 0, most_modes));
}

}  // namespace ensflow::detail
